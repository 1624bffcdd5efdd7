//! A drawing as SVG.

use itertools::Itertools;
use maud::{Markup, html};

use super::drawing::{Alignment, Colour, Drawing, DrawnText, INK, Piece, RAISED, Spot};

fn hex(Colour([red, green, blue]): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn outline(piece: &Piece) -> String {
    let through = |points: &[Spot]| points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).join(" ");
    match piece {
        Piece::Open(points) => format!("M{}", through(points)),
        Piece::Closed(points) => format!("M{}z", through(points)),
        Piece::Circle((x, y), r) => format!("M{:.1},{y:.1}a{r},{r} 0 1 0 {1},0a{r},{r} 0 1 0 -{1},0z", x - r, 2.0 * r),
    }
}

fn text(label: &DrawnText) -> Markup {
    let anchor = match label.anchor {
        Alignment::Start => None,
        Alignment::Middle => Some("middle"),
        Alignment::End => Some("end"),
    };
    let [x, y, size, small, rise] = [label.at.0, label.at.1, label.size, RAISED.0 * label.size, RAISED.1 * label.size]
        .map(|length| format!("{length:.1}"));
    html! {
        text x=(x) y=(y) text-anchor=[anchor] font-size=(size) font-weight=[label.is_bold.then_some("bold")]
            transform=[label.is_turned.then(|| format!("rotate(-90 {x} {y})"))] {
            @for (k, (run, is_raised)) in label.runs().into_iter().enumerate() {
                @if is_raised { tspan dy={ "-" (rise) } font-size=(small) { (run) } }
                @else if k > 0 { tspan dy=(rise) { (run) } }
                @else { (run) }
            }
        }
    }
}

pub fn svg(Drawing { title, width, height, paths, labels }: &Drawing) -> Markup {
    html! {
        svg xmlns="http://www.w3.org/2000/svg" viewBox=(format!("0 0 {width} {height}")) width=(width) height=(height) role="img"
            font-family="Helvetica, Arial, sans-serif" fill=(hex(INK)) stroke-linejoin="round" {
            title { (title) }
            rect width=(width) height=(height) fill="white" {}
            @for path in paths {
                path d=(path.pieces.iter().map(outline).join("")) stroke=(hex(path.colour)) stroke-width=(path.width)
                    stroke-dasharray=[(!path.dashes.is_empty()).then(|| path.dashes.iter().join(" "))]
                    fill=(path.fill.map_or("none".into(), hex)) {}
            }
            @for label in labels { (text(label)) }
        }
    }
}
