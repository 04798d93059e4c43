//! `-v`: each tracing span as it ends, with its time, and each event.

use std::fmt::{self, Write};
use std::time::Instant;

use replan_report::printable;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Subscriber};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::{LookupSpan, Scope};

use crate::stderr::write_above;

/// Sends tracing to standard error if the user gave `-v` at least once.
pub fn show(verbosity: u8, started: Instant) {
    let level = match verbosity {
        0 => return,
        1 => LevelFilter::INFO,
        2 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    let subscriber = tracing_subscriber::registry()
        .with(level)
        .with(Printer { started });
    tracing::subscriber::set_global_default(subscriber).expect("this is the only subscriber");
}

struct Printer {
    started: Instant,
}

struct Opened {
    at: Instant,
    fields: String,
}

fn append_to(text: &mut String) -> impl FnMut(&Field, &dyn fmt::Debug) + '_ {
    |field, value| {
        let _ = match field.name() {
            "message" => write!(text, " {value:?}"),
            name => write!(text, " {name}={value:?}"),
        };
    }
}

impl Printer {
    fn print<'a>(&self, scope: Option<Scope<'a, impl LookupSpan<'a>>>, rest: &str) {
        let spans = scope.into_iter().flat_map(Scope::from_root);
        let path = spans
            .map(|span| span.name())
            .collect::<Vec<_>>()
            .join(" > ");
        let (now, text) = (self.started.elapsed().as_secs_f64(), path + rest);
        write_above(&format!("[{now:8.4} s] {}\n", printable(text.trim_start())));
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Printer {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let (at, mut fields) = (Instant::now(), String::new());
        attributes.record(&mut append_to(&mut fields));
        if let Some(span) = context.span(id) {
            span.extensions_mut().insert(Opened { at, fields });
        }
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, context: Context<'_, S>) {
        if let Some(span) = context.span(id)
            && let Some(opened) = span.extensions_mut().get_mut::<Opened>()
        {
            values.record(&mut append_to(&mut opened.fields));
        }
    }

    fn on_event(&self, event: &Event<'_>, context: Context<'_, S>) {
        let mut fields = String::new();
        event.record(&mut append_to(&mut fields));
        self.print(context.event_scope(event), &fields);
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        if let Some(span) = context.span(&id)
            && let Some(Opened { at, fields }) = span.extensions().get()
        {
            let milliseconds = 1e3 * at.elapsed().as_secs_f64();
            self.print(
                Some(span.scope()),
                &format!("{fields} took {milliseconds:.2} ms"),
            );
        }
    }
}
