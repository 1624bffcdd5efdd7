//! A term of an expression in the epoch t: a number, times how it grows with t, times a matrix.
//!
//! Epochs are counted from a start, as t = start + s with s = 0, 1, 2, ….

use std::rc::Rc;

use itertools::Itertools;

/// 1rᵀ + r1ᵀ, as it is written for each vector.
pub fn cross(vector: &str) -> String {
    format!("(one*{vector}' + {vector}*one')")
}

/// Whether a text has this name in it.
pub fn names(text: &str, name: &str) -> bool {
    text.split(|c: char| !(c.is_alphanumeric() || c == '_')).any(|word| word == name)
}

/// A product of texts, each of which binds as tightly as a power does.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Multiplier {
    pub is_negative: bool,
    pub above: Vec<String>,
    pub below: Vec<String>,
}

/// sᵖ·cˢ, where c is the product of the bases.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GrowthInEpoch {
    pub power: u32,
    /// Each with about its value at the run's own instance.
    pub bases: Vec<(String, f64)>,
}

/// The sequence of vectors Bᵏx.
#[derive(Debug, PartialEq)]
pub struct Recurrence {
    pub matrix: Vec<Vec<String>>,
    pub first: Vec<String>,
}

/// One entry of such a vector, at k = offset + s.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub recurrence: Rc<Recurrence>,
    pub offset: i64,
    pub entry: usize,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum MatrixPart {
    /// The term is a number.
    #[default]
    None,
    /// One that does not depend on t.
    Plain(String),
    /// Ā^(offset + s). `of` is what names the iteration in a call.
    Abar { offset: i64, of: String },
    /// M of a plain matrix, or of a cross with a given r where that is `None`.
    Mean { argument: Option<String>, of: String },
    /// 1rᵀ + r1ᵀ for an r that the claim may choose.
    ChosenCross,
    /// The same for an r of which only ‖r‖ ≤ 1 is known. Different ones have different numbers.
    GivenCross(usize),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct EpochTerm {
    pub number: Multiplier,
    pub growth: GrowthInEpoch,
    pub state: Option<State>,
    pub matrix: MatrixPart,
}

impl Multiplier {
    pub fn of(text: String) -> Self {
        Self { above: (text != "1").then_some(text).into_iter().collect(), ..Self::default() }
    }

    pub fn times(&self, other: &Self) -> Self {
        let (mut above, mut below) = (self.above.clone(), self.below.clone());
        above.extend_from_slice(&other.above);
        below.extend_from_slice(&other.below);
        Self { is_negative: self.is_negative != other.is_negative, above, below }
    }

    pub fn reciprocal(&self) -> Self {
        Self { is_negative: self.is_negative, above: self.below.clone(), below: self.above.clone() }
    }

    /// Without its sign.
    pub fn text(&self, matrix: Option<String>) -> String {
        let above = self.above.iter().cloned().chain(matrix).join("*");
        let below: String = self.below.iter().map(|factor| format!("/{factor}")).collect();
        if above.is_empty() { format!("1{below}") } else { above + &below }
    }
}

impl GrowthInEpoch {
    pub fn base(&self) -> String {
        if self.bases.is_empty() { "1".into() } else { self.bases.iter().map(|(text, _)| text).join("*") }
    }

    pub fn size(&self) -> f64 {
        self.bases.iter().map(|(_, size)| size).product()
    }
}

impl EpochTerm {
    pub fn number(number: Multiplier) -> Self {
        Self { number, ..Self::default() }
    }

    pub fn negated(&self) -> Self {
        Self { number: Multiplier { is_negative: !self.number.is_negative, ..self.number.clone() }, ..self.clone() }
    }

    pub fn with_matrix(&self, matrix: MatrixPart) -> Self {
        Self { matrix, ..self.clone() }
    }

    /// Whether it is the same at every epoch.
    pub fn is_constant(&self) -> bool {
        self.growth == GrowthInEpoch::default()
            && self.state.is_none()
            && !matches!(self.matrix, MatrixPart::Abar { .. })
    }

    /// `None` where both have a matrix, or both a state.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let matrix = match (&self.matrix, &other.matrix) {
            (MatrixPart::None, matrix) | (matrix, MatrixPart::None) => matrix.clone(),
            _ => return None,
        };
        let state = [&self.state, &other.state].into_iter().flatten().at_most_one().ok()?.cloned();
        let bases = self.growth.bases.iter().chain(&other.growth.bases).cloned().sorted_by(|a, b| a.0.cmp(&b.0));
        let growth = GrowthInEpoch { power: self.growth.power + other.growth.power, bases: bases.collect() };
        Some(Self { number: self.number.times(&other.number), growth, state, matrix })
    }
}

pub fn negated(terms: &[EpochTerm]) -> Vec<EpochTerm> {
    terms.iter().map(EpochTerm::negated).collect()
}

pub fn product(left: &[EpochTerm], right: &[EpochTerm]) -> Option<Vec<EpochTerm>> {
    const MOST_TERMS: usize = 2000;
    let pairs = left.iter().cartesian_product(right).map(|(a, b)| a.times(b));
    (left.len() * right.len() <= MOST_TERMS).then(|| pairs.collect()).flatten()
}

/// The sum of some terms at s = 0 and with every state 1, as the two sides of an inequality that says it is not
/// negative. `None` where a matrix has no text.
pub fn sides(terms: &[EpochTerm]) -> Option<[String; 2]> {
    let mut sides = [Vec::new(), Vec::new()];
    for EpochTerm { number, matrix, .. } in terms {
        let matrix = match matrix {
            MatrixPart::None => None,
            MatrixPart::Plain(text) => Some(text.clone()),
            MatrixPart::Mean { argument, of } => Some(format!("M({}{of})", argument.as_ref()?)),
            MatrixPart::ChosenCross => Some(cross("r1")),
            MatrixPart::Abar { .. } | MatrixPart::GivenCross(_) => return None,
        };
        sides[usize::from(!number.is_negative)].push(number.text(matrix));
    }
    Some(sides.map(|side| if side.is_empty() { "0".into() } else { side.join(" + ") }))
}
