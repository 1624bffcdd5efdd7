//! Lines and text at fixed places: all that the writers of SVG and PDF need to know. The origin is at the top left.

use itertools::Itertools;

pub type Spot = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub [u8; 3]);

pub const WHITE: Colour = Colour([255; 3]);
pub const INK: Colour = Colour([26; 3]);

pub const FONT_SIZE: f64 = 13.5;
/// The size of a superscript and how far it is raised, each as a share of its text's size.
pub const RAISED: (f64, f64) = (0.75, 0.42);

#[rustfmt::skip]
pub const SUPERSCRIPTS: [(char, char); 12] = [
    ('⁰', '0'), ('¹', '1'), ('²', '2'), ('³', '3'), ('⁴', '4'), ('⁵', '5'), ('⁶', '6'), ('⁷', '7'), ('⁸', '8'), ('⁹', '9'),
    ('⁻', '−'), ('ᵀ', 'T'),
];

pub struct Drawing {
    pub title: String,
    pub width: f64,
    pub height: f64,
    /// Later ones cover earlier ones, and labels cover all.
    pub paths: Vec<Path>,
    pub labels: Vec<DrawnText>,
}

pub struct Path {
    pub pieces: Vec<Piece>,
    pub colour: Colour,
    pub width: f64,
    /// The lengths of dashes and gaps in turn. Empty for a solid line.
    pub dashes: &'static [f32],
    pub fill: Option<Colour>,
}

pub enum Piece {
    Open(Vec<Spot>),
    Closed(Vec<Spot>),
    Circle(Spot, f64),
}

pub struct DrawnText {
    pub text: String,
    /// On the baseline.
    pub at: Spot,
    pub anchor: Alignment,
    pub size: f64,
    pub is_bold: bool,
    /// Whether it reads upwards.
    pub is_turned: bool,
}

#[derive(Clone, Copy)]
pub enum Alignment {
    Start,
    Middle,
    End,
}

impl Path {
    pub fn thin(pieces: Vec<Piece>, colour: Colour) -> Self {
        Self { pieces, colour, width: 1.0, dashes: &[], fill: None }
    }
}

impl DrawnText {
    pub fn new(text: &str, at: Spot, anchor: Alignment) -> Self {
        Self { text: text.into(), at, anchor, size: FONT_SIZE, is_bold: false, is_turned: false }
    }

    /// In smaller type, if that is needed to stay within this width.
    pub fn within(self, room: f64) -> Self {
        Self { size: self.size * (room / self.width()).min(1.0), ..self }
    }

    /// The text in stretches, each with whether it is raised.
    pub fn runs(&self) -> Vec<(String, bool)> {
        let lowered = |c: char| {
            SUPERSCRIPTS.iter().find(|(raised, _)| *raised == c).map_or((c, false), |(_, plain)| (*plain, true))
        };
        let runs = self.text.chars().map(lowered).chunk_by(|(_, is_raised)| *is_raised);
        runs.into_iter().map(|(is_raised, run)| (run.map(|(c, _)| c).collect(), is_raised)).collect()
    }

    /// About how wide it is in Helvetica. That is exact for numbers, whose ends must line up.
    pub fn width(&self) -> f64 {
        let of_letter = |c: char| match c {
            'i' | 'j' | 'l' | '\'' | '|' => 0.222,
            ' ' | '.' | ',' | ':' | ';' | '/' | '[' | ']' | 'f' | 't' | 'I' => 0.278,
            '(' | ')' | '-' | 'r' | '*' => 0.333,
            'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | '^' => 0.5,
            '=' | '+' | '×' | '<' | '>' => 0.584,
            'm' | 'M' | 'W' | '…' => 0.85,
            'w' | 'A'..='Z' => 0.7,
            _ => 0.556,
        };
        let of_run = |(run, is_raised): (String, bool)| {
            run.chars().map(of_letter).sum::<f64>() * if is_raised { RAISED.0 } else { 1.0 }
        };
        self.runs().into_iter().map(of_run).sum::<f64>() * self.size * if self.is_bold { 1.06 } else { 1.0 }
    }
}
