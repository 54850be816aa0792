//! The convergence history as an SVG chart.

use std::io::{self, Write};

use harrow::Report;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::report::verdict;
use crate::text::counted;

const SIZE: (u32, u32) = (760, 480);
const FONT: &str = "sans-serif";
const CURVE: RGBColor = RGBColor(33, 102, 172);
const MARK: RGBColor = RGBColor(178, 24, 43);
const CHANGE: RGBColor = RGBColor(224, 130, 20);
const FAINT: RGBColor = RGBColor(89, 99, 110);
const GRID: RGBColor = RGBColor(226, 230, 235);

/// Zero has no logarithm, so it is drawn at the level of rounding.
const SMALLEST: f64 = 1e-17;

type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub fn write(out: &mut dyn Write, name: &str, report: &Report) -> io::Result<()> {
    let mut svg = String::new();
    let canvas = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
    draw(canvas, name, report).map_err(io::Error::other)?;
    out.write_all(svg.as_bytes())
}

fn draw(canvas: Area, name: &str, report: &Report) -> Drawn {
    const LONGEST_TITLE: usize = 60;
    canvas.fill(&WHITE)?;
    let title = match name.char_indices().rev().nth(LONGEST_TITLE) {
        Some((at, _)) => format!("...{}", &name[at..]),
        None => name.into(),
    };
    let (method, iterations) = (&report.method, counted(report.iterations, "iteration"));
    let subtitle =
        format!("{} + {}, {iterations}, {}", method.family, method.krylov, verdict(report));
    canvas.draw_text(&title, &(FONT, 24).into_text_style(&canvas), (80, 16))?;
    canvas.draw_text(&subtitle, &(FONT, 17).into_font().color(&FAINT), (80, 44))?;
    draw_history(&canvas.margin(72, 10, 10, 30), report)?;
    canvas.present()
}

fn draw_history(area: &Area, report: &Report) -> Drawn {
    let shown = |residual: f64| if residual > 0.0 { residual.clamp(1e-99, 1e99) } else { SMALLEST };
    let history = || report.history.iter().map(|&residual| shown(residual));
    let (tolerance, truth) = (shown(report.tolerance), shown(report.relative_residual));
    let all = || history().chain([tolerance, truth]);
    let (bottom, top) = (all().fold(1.0, f64::min) / 5.0, all().fold(1.0, f64::max) * 2.0);
    let last = report.iterations.max(report.history.len().saturating_sub(1)).max(1);
    let mut chart = ChartBuilder::on(area)
        .x_label_area_size(45)
        .y_label_area_size(70)
        .build_cartesian_2d(0..last, (bottom..top).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(1)
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID)
        .label_style((FONT, 16))
        .y_label_formatter(&|residual| format!("{residual:.0e}"))
        .x_desc("Iteration")
        .y_desc("Relative residual")
        .draw()?;
    let stroke = |style: ShapeStyle| move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
    chart
        .draw_series(LineSeries::new(history().enumerate(), CURVE.stroke_width(2)))?
        .label("The method's estimate")
        .legend(stroke(CURVE.stroke_width(2)));
    chart
        .draw_series(DashedLineSeries::new(
            [(0, tolerance), (last, tolerance)],
            6,
            4,
            FAINT.into(),
        ))?
        .label(format!("Tolerance, {:e}", report.tolerance))
        .legend(stroke(FAINT.into()));
    chart
        .draw_series([Circle::new((report.iterations, truth), 4, MARK.filled())])?
        .label(format!("True residual, {:.2e}", report.relative_residual))
        .legend(|(x, y)| Circle::new((x + 10, y), 4, MARK.filled()));
    if let [given_up @ .., _] = &report.attempts[..]
        && !given_up.is_empty()
    {
        let changes = given_up.iter().scan(0, |iteration, attempt| {
            *iteration += attempt.iterations;
            Some(PathElement::new([(*iteration, bottom), (*iteration, top)], CHANGE))
        });
        chart.draw_series(changes)?.label("A change of method").legend(stroke(CHANGE.into()));
    }
    // The key goes where the curve is not.
    let ends_low = truth * truth < top * bottom;
    let place =
        if ends_low { SeriesLabelPosition::UpperRight } else { SeriesLabelPosition::MiddleLeft };
    let mut key = chart.configure_series_labels();
    key.position(place).label_font((FONT, 16)).background_style(WHITE.mix(0.9)).border_style(GRID);
    key.draw()
}
