//! A drawing as one page of PDF, in the fonts that every reader has.

use itertools::Itertools;
use pdf_writer::types::LineJoinStyle;
use pdf_writer::{Content, Name, Pdf, Rect, Ref, Str, TextStr};

use super::drawing::{Alignment, Colour, Drawing, DrawnText, INK, Path, Piece, RAISED, Spot};

/// Points to a unit of the drawing, as in CSS. A plot is then about as wide as the text of a LaTeX article.
const SCALE: f32 = 0.72;

const REGULAR: Name = Name(b"Helvetica");
const BOLD: Name = Name(b"Helvetica-Bold");
const SYMBOL: Name = Name(b"Symbol");

/// The letters that the font Symbol has in place of a to z and A to Z.
const GREEK: [(&str, u8); 2] = [("αβχδεφγηιϕκλμνοπθρστυϖωξψζ", b'a'), ("ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", b'A')];
const SIGNS: [(char, u8); 8] =
    [('−', b'-'), ('ϵ', b'e'), ('′', 0xa2), ('≤', 0xa3), ('∞', 0xa5), ('≥', 0xb3), ('≈', 0xbb), ('…', 0xbc)];

/// The font and the codes of a character. One that neither font has is written by its number, as in LaTeX tables.
fn encoded(c: char, font: Name<'static>) -> Vec<(Name<'static>, u8)> {
    let greek =
        GREEK.iter().find_map(|(letters, first)| Some(first + letters.chars().position(|letter| letter == c)? as u8));
    match greek.or_else(|| Some(SIGNS.iter().find(|(sign, _)| *sign == c)?.1)) {
        Some(code) => vec![(SYMBOL, code)],
        None if matches!(c, ' '..='~' | '¡'..='ÿ') => vec![(font, c as u8)],
        None => format!("[U+{:04X}]", u32::from(c)).bytes().map(|code| (font, code)).collect(),
    }
}

fn rounded(length: f64) -> f32 {
    ((length * 100.0).round() / 100.0) as f32
}

fn shares(Colour(parts): Colour) -> [f32; 3] {
    parts.map(|part| rounded(f64::from(part) / 255.0))
}

fn trace(page: &mut Content, piece: &Piece) {
    let short = |(x, y): Spot| (rounded(x), rounded(y));
    match piece {
        Piece::Open(points) | Piece::Closed(points) => {
            for (k, (x, y)) in points.iter().copied().map(short).enumerate() {
                if k == 0 {
                    page.move_to(x, y)
                } else {
                    page.line_to(x, y)
                };
            }
        }
        &Piece::Circle((x, y), radius) => {
            // Four Bézier curves, whose handles have this length, are a circle to the eye.
            const HANDLE: f64 = 0.5523;
            let at = |across: f64, down: f64| short((x + radius * across, y + radius * down));
            page.move_to(at(1.0, 0.0).0, at(1.0, 0.0).1);
            for (c, s) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)] {
                let [first, second, end] =
                    [at(c - HANDLE * s, s + HANDLE * c), at(HANDLE * c - s, HANDLE * s + c), at(-s, c)];
                page.cubic_to(first.0, first.1, second.0, second.1, end.0, end.1);
            }
        }
    }
    if !matches!(piece, Piece::Open(_)) {
        page.close_path();
    }
}

fn paint(page: &mut Content, path: &Path) {
    let [red, green, blue] = shares(path.colour);
    page.set_stroke_rgb(red, green, blue).set_line_width(rounded(path.width));
    page.set_dash_pattern(path.dashes.iter().copied(), 0.0);
    if let Some([red, green, blue]) = path.fill.map(shares) {
        page.set_fill_rgb(red, green, blue);
    }
    path.pieces.iter().for_each(|piece| trace(page, piece));
    if path.fill.is_some() {
        page.fill_nonzero_and_stroke()
    } else {
        page.stroke()
    };
}

fn write(page: &mut Content, label: &DrawnText) {
    let (x, y) = label.at;
    let back = match label.anchor {
        Alignment::Start => 0.0,
        Alignment::Middle => label.width() / 2.0,
        Alignment::End => label.width(),
    };
    // The page is upside down, so that y runs downwards; text is turned back.
    let place = if label.is_turned { [0.0, -1.0, -1.0, 0.0, x, y + back] } else { [1.0, 0.0, 0.0, -1.0, x - back, y] };
    page.begin_text().set_text_matrix(place.map(rounded));
    for (run, is_raised) in label.runs() {
        let (size, rise) = if is_raised { RAISED } else { (1.0, 0.0) };
        page.set_rise(rounded(rise * label.size));
        let codes = run.chars().flat_map(|c| encoded(c, if label.is_bold { BOLD } else { REGULAR }));
        for (font, codes) in &codes.chunk_by(|(font, _)| *font) {
            page.set_font(font, rounded(size * label.size)).show(Str(&codes.map(|(_, code)| code).collect_vec()));
        }
    }
    page.end_text();
}

pub fn pdf(drawing: &Drawing) -> Vec<u8> {
    let (width, height) = (SCALE * drawing.width as f32, SCALE * drawing.height as f32);
    let mut content = Content::new();
    content.transform([SCALE, 0.0, 0.0, -SCALE, 0.0, height]).set_line_join(LineJoinStyle::RoundJoin);
    drawing.paths.iter().for_each(|path| paint(&mut content, path));
    let [red, green, blue] = shares(INK);
    content.set_fill_rgb(red, green, blue);
    drawing.labels.iter().for_each(|label| write(&mut content, label));

    let [catalog, pages, page, stream, info] = [1, 2, 3, 4, 5].map(Ref::new);
    let fonts = [(REGULAR, Ref::new(6)), (BOLD, Ref::new(7)), (SYMBOL, Ref::new(8))];
    let mut file = Pdf::new();
    // pdflatex warns of a version later than its own.
    file.set_version(1, 4);
    // The mark of a binary file needs four high bytes. These leave it valid UTF-8, like all other files that we write.
    file.set_binary_marker(b"\xc3\xa9\xc3\xa9");
    file.catalog(catalog).pages(pages);
    file.pages(pages).kids([page]).count(1);
    file.page(page)
        .parent(pages)
        .media_box(Rect::new(0.0, 0.0, width, height))
        .contents(stream)
        .resources()
        .fonts()
        .pairs(fonts);
    for (name, id) in fonts {
        let mut font = file.type1_font(id);
        font.base_font(name);
        if name != SYMBOL {
            font.encoding_predefined(Name(b"WinAnsiEncoding"));
        }
    }
    file.stream(stream, &content.finish());
    file.document_info(info).title(TextStr(&drawing.title)).creator(TextStr(env!("CARGO_PKG_NAME")));
    file.finish()
}
