//! One small chart of lag for each Resync mode.

use std::ops::Range;

use plotters::prelude::*;

use crate::RATE;

pub fn draw(path: &str, curves: &[(&str, Vec<f64>)], sung_s: &[Range<f64>]) -> anyhow::Result<()> {
    const TOP_S: f64 = 4.0;
    let page = SVGBackend::new(path, (900, 540)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, (name, lags_s)) in page.split_evenly((3, 2)).iter().zip(curves) {
        let seconds = |frame: usize| frame as f64 / f64::from(RATE);
        let mut chart = ChartBuilder::on(area)
            .caption(name, ("sans-serif", 17))
            .margin(8)
            .x_label_area_size(34)
            .y_label_area_size(40)
            .build_cartesian_2d(0.0..seconds(lags_s.len()), 0.0..TOP_S)?;
        chart
            .configure_mesh()
            .disable_mesh()
            .y_labels(5)
            .x_desc("time (s)")
            .y_desc("lag (s)")
            .draw()?;
        let shade = |span: &Range<f64>| {
            Rectangle::new(
                [(span.start, 0.0), (span.end, TOP_S)],
                BLACK.mix(0.08).filled(),
            )
        };
        chart.draw_series(sung_s.iter().map(shade))?;
        let points = lags_s
            .iter()
            .enumerate()
            .step_by(RATE as usize / 40)
            .filter(|(_, lag)| lag.is_finite());
        let line = RGBColor(0, 100, 180).stroke_width(2);
        chart.draw_series(LineSeries::new(
            points.map(|(frame, &lag)| (seconds(frame), lag)),
            line,
        ))?;
    }
    Ok(page.present()?)
}
