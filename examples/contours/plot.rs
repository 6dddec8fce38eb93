//! A column for each contour, all on one time scale so that rates can be compared by eye.

use plotters::prelude::*;

use crate::{Contour, STRETCH, VALUES};

const ROWS: [(&str, RGBColor); 3] = [
    ("input", BLACK),
    ("plain stretch", RGBColor(120, 120, 120)),
    ("mapped", RGBColor(0, 100, 180)),
];

pub fn draw(path: &str, columns: &[(&str, [Contour; 3])]) -> anyhow::Result<()> {
    let page = SVGBackend::new(path, (1200, 600)).into_drawing_area();
    page.fill(&WHITE)?;
    for (column, (name, contours)) in page.split_evenly((1, columns.len())).iter().zip(columns) {
        let mut pitches: Vec<f32> = contours[0].iter().flatten().copied().collect();
        anyhow::ensure!(!pitches.is_empty(), "{name} has no pitch");
        pitches.sort_by(f32::total_cmp);
        // A stray value at an onset should not set the scale.
        let strays = pitches.len() / 50;
        let notes = pitches[strays] - 0.4..pitches[pitches.len() - 1 - strays] + 0.4;
        for ((area, contour), (row, colour)) in
            column.split_evenly((3, 1)).iter().zip(contours).zip(ROWS)
        {
            let mut chart = ChartBuilder::on(area)
                .caption(format!("{name}: {row}"), ("sans-serif", 17))
                .margin(8)
                .x_label_area_size(34)
                .y_label_area_size(46)
                .build_cartesian_2d(0.0..STRETCH * VALUES as f32 / 100.0, notes.clone())?;
            chart
                .configure_mesh()
                .disable_mesh()
                .x_labels(7)
                .y_labels(5)
                .x_desc("time (s)")
                .y_desc("MIDI note")
                .draw()?;
            let point = |(n, pitch): (usize, &Option<f32>)| Some((n as f32 / 100.0, (*pitch)?));
            let points: Vec<_> = contour.iter().enumerate().map(point).collect();
            for run in points.split(Option::is_none).filter(|run| !run.is_empty()) {
                chart.draw_series(LineSeries::new(run.iter().flatten().copied(), colour))?;
            }
        }
    }
    Ok(page.present()?)
}
