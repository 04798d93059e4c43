//! One line on a terminal that shows how a long run is going.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use replan::{Progress, ProgressCallback};
use replan_report::rounded;

use crate::context::Context;
use crate::stderr::{redraw, write_above};

/// Shorter runs show nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(100);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Clone)]
enum State {
    Reading,
    Starting,
    Searching(Progress),
    Saying(String),
}

/// The line, which goes when this is dropped.
pub struct ProgressLine {
    state: Arc<Mutex<State>>,
    /// Dropping the sender ends the thread.
    painter: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl ProgressLine {
    /// Begins with "reading", if a person is watching.
    pub fn start(context: &Context) -> Option<Self> {
        let dumb = || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        if context.quiet || !io::stderr().is_terminal() || dumb() {
            return None;
        }
        let state = Arc::new(Mutex::new(State::Reading));
        let (sender, ended) = mpsc::channel();
        let (shown, started) = (Arc::clone(&state), context.started);
        let paint = move || {
            while ended.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                if started.elapsed() >= PATIENCE {
                    let state = lock(&shown).clone();
                    draw(state, started);
                }
            }
        };
        let painter = Some((sender, thread::Builder::new().spawn(paint).ok()?));
        Some(Self { state, painter })
    }

    /// Shows `text`, which must be ASCII, from now on.
    pub fn show(&self, text: String) {
        *lock(&self.state) = State::Saying(text);
    }

    /// What a search tells its progress to.
    pub fn callback(&self) -> ProgressCallback {
        *lock(&self.state) = State::Starting;
        let state = Arc::clone(&self.state);
        Arc::new(move |progress| *lock(&state) = State::Searching(*progress))
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        if let Some((sender, painter)) = self.painter.take() {
            drop(sender);
            let _ = painter.join();
        }
        write_above("");
    }
}

fn draw(state: State, started: Instant) {
    let doing = match state {
        State::Reading => "reading".into(),
        State::Starting => "preparing".into(),
        State::Searching(progress) => describe(&progress),
        State::Saying(text) => text,
    };
    let mut line = format!("{:.1} s  {doing}", started.elapsed().as_secs_f64());
    // A line that wraps cannot be erased.
    let columns = terminal_size::terminal_size_of(io::stderr()).map_or(80, |(width, _)| width.0);
    line.truncate(usize::from(columns).saturating_sub(1));
    redraw(&line);
}

fn describe(progress: &Progress) -> String {
    let count = progress.count.map(|count| format!("count {count}: "));
    let stage = format!("{}{}", count.unwrap_or_default(), progress.stage);
    let bound = progress.lower_bound;
    match progress.best_cost.filter(|best| !best.is_zero()) {
        None => stage,
        Some(best) => {
            let gap = 100.0 * best.saturating_sub(bound).to_f64() / best.to_f64();
            format!(
                "{stage}  best {}  bound {}  gap {gap:.2}%",
                rounded(best),
                rounded(bound)
            )
        }
    }
}
