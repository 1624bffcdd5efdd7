//! What a display says about its matrix: a size, a number of entries, or a common factor.

use itertools::Itertools;

use super::{Line, fit};
use crate::read::fault::{Expected, Fault, Place, Result, Shape};
use crate::read::text::is_comment;

/// Lines that give the rows and the columns, each with the index that its program counts from.
const SIZES: [(&str, usize); 7] = [
    ("# × # *{*:", 1),                                          // Julia
    ("# × # *Matrix of class*", 1),                             // R
    ("*= # × #", 1),                                            // MATLAB
    ("*# × # sparse * matrix (* nonzero*)", 1),                 // MATLAB
    ("Compressed Column Sparse (rows = #, cols = #, nnz*)", 1), // Octave
    ("with * stored elements*shape (#, #)>", 0),                // SciPy
    ("[# rows × # columns]", 0),                                // pandas
];
/// How such a line counts the entries of a sparse matrix.
const COUNTS: [&str; 4] = ["*with # entries", "with # stored*", "*(# nonzero*", "*nnz = #*"];
/// Lines that say nothing of the entries.
const HEADINGS: [&str; 2] = ["<* sparse * of dtype '*'", "Coords Values"];
const COORDINATES: &str = "( #, #)*";

#[derive(Default)]
pub struct Caption {
    pub size: Option<Size>,
    /// Whether the entries were listed as in `(2,1) 0.5`. They are plain triplets now.
    pub has_coordinates: bool,
}

/// The fields after `place` matter only if the entries come as triplets.
#[derive(Clone, Copy)]
pub struct Size {
    pub shape: Shape,
    pub place: Place,
    pub count: Option<usize>,
    pub first_index: usize,
    /// Whether one triangle stands for both.
    pub is_mirrored: bool,
}

impl Caption {
    /// Takes the caption out of the lines, and rewrites the entries of a sparse display.
    pub(super) fn take(lines: &mut Vec<Line>) -> Result<Self> {
        let mut caption = Self::default();
        if let Some((index, size)) = lines.iter().enumerate().find_map(|(index, line)| Some((index, size_in(line)?))) {
            caption.size = Some(size);
            if lines.remove(index).text.contains("Matrix of class") {
                lines.iter_mut().for_each(write_zeros_for_points);
            }
        }
        lines.retain(|line| HEADINGS.iter().all(|heading| fit(&line.text, heading).is_none()));

        // A lone one may begin a triangle whose rows are named by pairs.
        let least = if caption.size.is_some_and(|size| size.count.is_some()) { 1 } else { 2 };
        caption.has_coordinates = lines.iter().filter(|line| triplet_in(&line.text).is_some()).count() >= least;
        for line in lines.iter_mut().filter(|_| caption.has_coordinates) {
            if line.text.trim_start().starts_with([':', '⋮']) {
                return Err(Fault::Elided.at(line.place()));
            }
            if fit(&line.text, COORDINATES).is_some() {
                line.text = triplet_in(&line.text).ok_or(Fault::Expected(Expected::Triplet).at(line.place()))?.into();
            }
        }
        Ok(caption)
    }
}

fn size_in(line: &Line) -> Option<Size> {
    let (numbers, first_index) = SIZES.iter().find_map(|&(size, first)| Some((fit(&line.text, size)?, first)))?;
    let count = COUNTS.iter().find_map(|count| fit(&line.text, count)).map(|numbers| numbers[0]);
    // The second letter of a class such as R's dsCMatrix says that it is symmetric.
    let is_mirrored = line.text.contains("class \"ds");
    Some(Size { shape: (numbers[0], numbers[1]), place: line.place(), count, first_index, is_mirrored })
}

fn write_zeros_for_points(line: &mut Line) {
    line.text = line.text.split(' ').map(|word| if word == "." { "0" } else { word }).join(" ").into();
}

/// `2 1 0.5` for `(2,1) 0.5`, or for Octave's `(2, 1) -> 0.5`.
fn triplet_in(line: &str) -> Option<String> {
    let indices = fit(line, COORDINATES)?;
    let value = line.split_once(')')?.1.trim_start().trim_start_matches("->").split_whitespace().exactly_one().ok()?;
    (!value.contains([',', ';', '('])).then(|| format!("{} {} {value}", indices[0], indices[1]))
}

/// Refuses a line such as `1.0e+03 *`, `10³ ×` or `(× 10^-3)`. It is not applied, because the entries under it
/// are rounded, and because a paste turns 10³ into 103.
pub fn require_no_common_factor(text: &str) -> Result<()> {
    match text.lines().position(is_common_factor) {
        Some(index) => Err(Fault::CommonFactor.at(Place::Line(index + 1))),
        None => Ok(()),
    }
}

fn is_common_factor(line: &str) -> bool {
    let is_padding = |c: char| c.is_whitespace() || "\",;()[]".contains(c);
    let text = line.rsplit('=').next().unwrap_or_default().trim_matches(is_padding);
    // The letter x is more often a label, so it is a sign only beside what looks like a power of ten.
    let before_x = text.strip_suffix('x').filter(|rest| rest.starts_with("10") || rest.contains(['e', 'E']));
    let after_x = text.strip_prefix('x').filter(|rest| rest.trim_start().starts_with("10^"));
    let factor = text.strip_suffix(['*', '×']).or(text.strip_prefix(['*', '×'])).or(before_x).or(after_x);
    let is_factor = |factor: &str| {
        let factor = factor.trim_end_matches('.').trim_matches(is_padding);
        factor.contains(char::is_numeric) && factor.chars().all(|c| c.is_numeric() || ".eEdD+-−⁻^/{}(".contains(c))
    };
    !is_comment(line) && (line.trim_start().starts_with("Common scale factor") || factor.is_some_and(is_factor))
}
