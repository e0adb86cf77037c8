//! Draws charts as SVG, all in one style: a title, two labelled axes, and a legend beside the data.

mod axis;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(super) use self::axis::Axis;

/// Okabe and Ito's colours, which stay distinct under colour blindness, with a grey and an indigo.
pub(super) mod colour {
    pub use plotters::style::RGBColor as Colour;

    pub const BLACK: Colour = Colour(0x22, 0x22, 0x22);
    pub const BLUE: Colour = Colour(0x00, 0x72, 0xb2);
    pub const GREEN: Colour = Colour(0x00, 0x9e, 0x73);
    pub const GREY: Colour = Colour(0xaa, 0xaa, 0xaa);
    pub const INDIGO: Colour = Colour(0x44, 0x2a, 0x7a);
    pub const ORANGE: Colour = Colour(0xe6, 0x9f, 0x00);
    pub const PINK: Colour = Colour(0xcc, 0x79, 0xa7);
    pub const RED: Colour = Colour(0xd5, 0x5e, 0x00);
    pub const SKY: Colour = Colour(0x56, 0xb4, 0xe9);
    pub const YELLOW: Colour = Colour(0xf0, 0xe4, 0x42);
}

const PLOT_WIDTH: u32 = 690;
const LEGEND_WIDTH: u32 = 270;
const HEIGHT: u32 = 440;
const DASH: u32 = 7;
const GAP: u32 = 4;
const FONT: &str = "sans-serif";

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub(super) struct Series {
    pub label: String,
    pub colour: RGBColor,
    pub stroke: Stroke,
    /// Whether each point is a measurement, to be marked.
    pub marked: bool,
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stroke {
    Solid,
    Dashed,
    /// The points are the outline of a region.
    Filled,
}

/// One image, with the charts one above the other.
pub(super) fn svg(charts: &[Chart]) -> String {
    let mut text = String::new();
    let size = (PLOT_WIDTH + LEGEND_WIDTH, HEIGHT * charts.len() as u32);
    let image = SVGBackend::with_string(&mut text, size).into_drawing_area();
    draw_all(image, charts).expect("drawing into a string does no I/O");
    text
}

fn draw_all(image: Area<'_>, charts: &[Chart]) -> Drawn {
    image.fill(&WHITE)?;
    for (chart, area) in charts.iter().zip(image.split_evenly((charts.len(), 1))) {
        let (plot, legend) = area.margin(12, 0, 0, 0).titled(&chart.title, (FONT, 21))?.split_horizontally(PLOT_WIDTH);
        chart.draw_plot(&plot)?;
        chart.draw_legend(&legend)?;
    }
    image.present()
}

impl Chart {
    fn draw_plot(&self, area: &Area<'_>) -> Drawn {
        let mut plot = ChartBuilder::on(area)
            .margin(12)
            .margin_right(24)
            .x_label_area_size(48)
            .y_label_area_size(80)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        plot.configure_mesh()
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .x_label_formatter(&Axis::tick_label)
            .y_label_formatter(&Axis::tick_label)
            .label_style((FONT, 16))
            .axis_desc_style((FONT, 18))
            .bold_line_style(BLACK.mix(0.1))
            .draw()?;
        for series in &self.series {
            let (points, line) = (series.points.clone(), series.line());
            match series.stroke {
                Stroke::Solid => plot.draw_series(LineSeries::new(points, line))?,
                Stroke::Dashed => plot.draw_series(DashedLineSeries::new(points, DASH, GAP, line))?,
                Stroke::Filled => plot.draw_series([Polygon::new(points, series.colour)])?,
            };
            if series.marked {
                plot.draw_series(series.points.iter().map(|&point| series.mark(point)))?;
            }
        }
        Ok(())
    }

    /// Plotters' own legend lies inside the plot, where it would hide some program's data.
    fn draw_legend(&self, area: &Area<'_>) -> Drawn {
        let font = TextStyle::from((FONT, 16)).pos(Pos::new(HPos::Left, VPos::Center));
        for (series, y) in self.series.iter().zip((24..).step_by(24)) {
            let ends = [(0, y), (30, y)];
            match series.stroke {
                Stroke::Solid => area.draw(&PathElement::new(ends, series.line()))?,
                Stroke::Dashed => area.draw(&DashedPathElement::new(ends, DASH, GAP, series.line()))?,
                Stroke::Filled => area.draw(&Rectangle::new([(10, y - 7), (30, y + 7)], series.colour.filled()))?,
            }
            if series.marked {
                area.draw(&series.mark((15, y)))?;
            }
            area.draw_text(&series.label, &font, (38, y))?;
        }
        Ok(())
    }
}

impl Series {
    fn line(&self) -> ShapeStyle {
        self.colour.stroke_width(2)
    }

    /// A ring on a dashed line and a dot on a solid one, so that both show where they coincide.
    fn mark<Point>(&self, point: Point) -> Circle<Point, u32> {
        match self.stroke {
            Stroke::Dashed => Circle::new(point, 5, self.colour.stroke_width(1)),
            _ => Circle::new(point, 3, self.colour.filled()),
        }
    }
}
