//! From a plot to its drawing: the frame, the ticks, the curves and the legend.

use itertools::Itertools;

use super::axis::Ticks;
use super::drawing::{Alignment, Colour, Drawing, DrawnText, Path, Piece, Spot, WHITE};
use super::{Line, Plot, Series};

const WIDTH: f64 = 480.0;
const TOP: f64 = 36.0;
const BOTTOM: f64 = 290.0;
const LEGEND_TOP: f64 = BOTTOM + 62.0;
const LEGEND_LINE: f64 = 19.0;
/// Of the piece of line in a legend, and of the space after it.
const SAMPLE: (f64, f64) = (38.0, 8.0);
const MARGIN: f64 = 20.0;
const GRID: Colour = Colour([226; 3]);
const FRAME: Colour = Colour([85; 3]);

/// The corners of each marker but the first, which is a circle.
const MARKERS: [&[Spot]; 4] = [
    &[(-3.1, -3.1), (3.1, -3.1), (3.1, 3.1), (-3.1, 3.1)],
    &[(0.0, -4.2), (4.0, 2.8), (-4.0, 2.8)],
    &[(0.0, -4.4), (4.4, 0.0), (0.0, 4.4), (-4.4, 0.0)],
    &[(0.0, 4.2), (4.0, -2.8), (-4.0, -2.8)],
];

impl Series {
    fn paths(&self, points: Vec<Spot>, marked: Vec<Spot>) -> impl Iterator<Item = Path> {
        let (dashes, width): (&[f32], _) = match self.line {
            Line::Solid => (&[], 2.0),
            Line::Dashed => (&[7.0, 4.0], 1.4),
            Line::Dotted => (&[2.0, 3.0], 1.4),
            Line::DashDotted => (&[8.0, 3.0, 2.0, 3.0], 1.4),
            Line::Thin => (&[], 0.8),
        };
        let marker = |(x, y): Spot| match (self.marker % (MARKERS.len() + 1)).checked_sub(1) {
            None => Piece::Circle((x, y), 3.5),
            Some(k) => Piece::Closed(MARKERS[k].iter().map(|(across, down)| (x + across, y + down)).collect()),
        };
        let line = Vec::from_iter((points.len() > 1).then_some(Piece::Open(points)));
        let fill = Some(if self.line == Line::Solid { self.colour } else { WHITE });
        let markers = Path { fill, ..Path::thin(marked.into_iter().map(marker).collect(), self.colour) };
        [Path { width, dashes, ..Path::thin(line, self.colour) }, markers]
            .into_iter()
            .filter(|path| !path.pieces.is_empty())
    }
}

fn scale(ticks: &Ticks, value: f64, from: f64, to: f64) -> f64 {
    from + (to - from) * (value - ticks[0].0) / (ticks[ticks.len() - 1].0 - ticks[0].0)
}

fn width_of(text: &str) -> f64 {
    DrawnText::new(text, (0.0, 0.0), Alignment::Start).width()
}

impl Plot {
    pub(super) fn drawing(&self) -> Drawing {
        let warped = |series: &Series| {
            let points = series.points.iter().map(|&(x, y, _)| (self.x.warp(x), self.y.warp(y)));
            points.filter(|(x, y)| x.is_finite() && y.is_finite()).collect_vec()
        };
        let (xs, ys): (Vec<f64>, Vec<f64>) = self.series.iter().flat_map(warped).unzip();
        let (x_ticks, y_ticks) = (self.x.ticks(&xs), self.y.ticks(&ys));
        let widest = |ticks: &Ticks| ticks.iter().map(|(_, label)| width_of(label)).fold(0.0, f64::max);
        let (left, right) = ((widest(&y_ticks) + 34.0).max(66.0), WIDTH - (widest(&x_ticks) / 2.0 + 4.0).max(18.0));
        let (x_at, y_at) = (|x| scale(&x_ticks, x, left, right), |y| scale(&y_ticks, y, BOTTOM, TOP));

        let (mut grid, mut labels) = (Vec::new(), Vec::new());
        // Labels that would touch are given to every other tick, or fewer.
        let stride = ((widest(&x_ticks) + 8.0) * (x_ticks.len() - 1) as f64 / (right - left)).ceil().max(1.0) as usize;
        for (k, (x, label)) in x_ticks.iter().enumerate() {
            grid.push(Piece::Open(vec![(x_at(*x), TOP), (x_at(*x), BOTTOM)]));
            labels
                .extend((k % stride == 0).then(|| DrawnText::new(label, (x_at(*x), BOTTOM + 20.0), Alignment::Middle)));
        }
        for (y, label) in &y_ticks {
            grid.push(Piece::Open(vec![(left, y_at(*y)), (right, y_at(*y))]));
            labels.push(DrawnText::new(label, (left - 7.0, y_at(*y) + 4.5), Alignment::End));
        }
        labels.extend([
            DrawnText { is_bold: true, ..DrawnText::new(&self.title, (WIDTH / 2.0, 20.0), Alignment::Middle) }
                .within(WIDTH - MARGIN),
            DrawnText::new(self.x.label(), ((left + right) / 2.0, BOTTOM + 39.0), Alignment::Middle),
            DrawnText {
                is_turned: true,
                ..DrawnText::new(self.y.label(), (15.0, (TOP + BOTTOM) / 2.0), Alignment::Middle)
            },
        ]);
        let frame = Piece::Closed(vec![(left, TOP), (right, TOP), (right, BOTTOM), (left, BOTTOM)]);
        let mut paths = vec![Path::thin(grid, GRID), Path::thin(vec![frame], FRAME)];
        for (place, series) in self.series.iter().enumerate() {
            let points = warped(series).into_iter().map(|(x, y)| (x_at(x), y_at(y))).collect_vec();
            // On a long curve the markers are few, and staggered so that close curves show both.
            let stride = if points.len() > 24 { points.len() / 5 } else { 1 };
            let marked =
                points.iter().copied().skip(stride * (place + 1) / (self.series.len() + 1)).step_by(stride).collect();
            paths.extend(series.paths(points, marked));
        }
        let mut drawing = Drawing { title: self.title.clone(), width: WIDTH, height: 0.0, paths, labels };
        self.add_legend(&mut drawing);
        drawing
    }

    /// Under the frame, in as many columns as fit. It sets the height.
    fn add_legend(&self, drawing: &mut Drawing) {
        let listed = self.series.iter().filter(|series| !series.label.is_empty()).collect_vec();
        let (room, beside_text) = (WIDTH - 2.0 * MARGIN, SAMPLE.0 + SAMPLE.1);
        let widest = listed.iter().map(|series| width_of(&series.legend())).fold(0.0, f64::max);
        let columns = ((room + SAMPLE.1) / (beside_text + widest + SAMPLE.1)).max(1.0) as usize;
        let rows = listed.len().div_ceil(columns).max(1);
        let column_width = room / listed.len().div_ceil(rows).max(1) as f64;
        for (k, series) in listed.into_iter().enumerate() {
            let (x, y) = (MARGIN + column_width * (k / rows) as f64, LEGEND_TOP + LEGEND_LINE * (k % rows) as f64);
            let along = |share: f64| (x + share * SAMPLE.0, y - 4.5);
            drawing.paths.extend(series.paths(vec![along(0.0), along(1.0)], vec![along(0.5)]));
            drawing.labels.push(
                DrawnText::new(&series.legend(), (x + beside_text, y), Alignment::Start).within(room - beside_text),
            );
        }
        drawing.height = LEGEND_TOP + LEGEND_LINE * rows as f64 - 4.0;
    }
}
