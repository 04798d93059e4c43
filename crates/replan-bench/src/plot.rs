//! Results as SVG.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::plan::Plan;
use crate::record::{Row, Status};
use crate::table::solvers;

type Curve = (String, Vec<(f64, f64)>);

/// Draws time and memory against size for a suite of growing cases. For any other it draws each
/// solver's cases from its quickest to its slowest.
pub fn draw(plan: &Plan, rows: &[Row], folder: &Path) -> Result<()> {
    let grows = rows.iter().all(|row| row.point.is_some());
    let axis = if grows {
        plan.axis
    } else {
        "cases, least first"
    };
    let plot = |file: &str, unit: &str, value: fn(&Row) -> f64| {
        let curves = if grows {
            growth(rows, value)
        } else {
            ranking(rows, value)
        };
        let path = folder.join(format!("{}-{file}.svg", plan.name));
        chart(&path, &plan.title, [axis, unit], &curves)
    };
    plot("time", "seconds", |row| row.seconds)?;
    plot("memory", "peak MiB", |row| row.peak_mib)?;
    if rows.iter().any(|row| row.status == Status::Open) {
        plot("gap", "gap in percent (0.01 if less)", |row| {
            (100.0 * row.gap()).max(0.01)
        })?;
    }
    Ok(())
}

fn growth(rows: &[Row], value: fn(&Row) -> f64) -> Vec<Curve> {
    let mut curves: Vec<Curve> = Vec::new();
    for row in rows {
        let Some((curve, x)) = &row.point else {
            continue;
        };
        let (name, point) = (format!("{curve}: {}", row.solver), (*x as f64, value(row)));
        match curves.iter_mut().find(|curve| curve.0 == name) {
            Some(curve) => curve.1.push(point),
            None => curves.push((name, vec![point])),
        }
    }
    curves
}

fn ranking(rows: &[Row], value: fn(&Row) -> f64) -> Vec<Curve> {
    let curve = |solver: &str| {
        let mut values: Vec<f64> =
            (rows.iter().filter(|row| row.solver == solver).map(value)).collect();
        values.sort_by(f64::total_cmp);
        (solver.into(), (1..).map(f64::from).zip(values).collect())
    };
    solvers(rows).into_iter().map(curve).collect()
}

fn chart(path: &Path, title: &str, [across, up]: [&str; 2], curves: &[Curve]) -> Result<()> {
    let range = |part: fn(&(f64, f64)) -> f64| {
        let values = || curves.iter().flat_map(|curve| &curve.1).map(part);
        let least = values().fold(f64::MAX, f64::min).max(1e-6);
        (least / 1.3..values().fold(least, f64::max) * 1.3).log_scale()
    };
    let page = SVGBackend::new(path, (1040, 520)).into_drawing_area();
    page.fill(&WHITE)?;
    let (area, legend) = page.split_horizontally(780);
    let mut chart = ChartBuilder::on(&area)
        .caption(title, ("sans-serif", 18))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(range(|point| point.0), range(|point| point.1))?;
    let label = |value: &f64| format!("{}", (value * 1e6).round() / 1e6);
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(across)
        .y_desc(up)
        .label_style(("sans-serif", 14));
    mesh.x_label_formatter(&label)
        .y_label_formatter(&label)
        .draw()?;
    for (at, (name, points)) in curves.iter().enumerate() {
        let colour = Palette99::pick(at).filled().stroke_width(2);
        chart.draw_series(LineSeries::new(points.iter().copied(), colour).point_size(3))?;
        let y = 48 + 20 * at as i32;
        legend.draw(&Circle::new((8, y + 5), 5, colour))?;
        legend.draw(&Text::new(name.as_str(), (20, y), ("sans-serif", 14)))?;
    }
    Ok(page.present()?)
}
