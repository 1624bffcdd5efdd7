//! The step before the readers, which takes away what a console adds to a matrix that it shows.
//!
//! Every line keeps its number. What goes is a prompt, or is checked against the entries. Whatever else may
//! hold a number stays in the text, for the ledger.

mod caption;
mod prompts;
mod wrapped;

use std::borrow::Cow;

pub use caption::{Caption, Size, require_no_common_factor};
pub use prompts::output_mark;

use super::fault::{Fault, Place, Result};
use super::table::MOST_CELLS;
use super::text::is_comment;

/// The lines that are not blank.
pub struct Paste<'a>(Vec<Line<'a>>);

struct Line<'a> {
    number: usize,
    text: Cow<'a, str>,
    /// Whether it was typed, and not printed.
    is_command: bool,
}

impl Line<'_> {
    fn place(&self) -> Place {
        Place::Line(self.number)
    }
}

impl<'a> Paste<'a> {
    /// Removes prompts. With an `output_mark`, the lines behind it are the display, and the others commands.
    pub fn new(text: &'a str, output_mark: Option<&str>) -> Result<Self> {
        let mut lines = Vec::new();
        for (number, text) in (1..).zip(text.lines()).filter(|(_, text)| !text.trim().is_empty()) {
            if lines.len() > MOST_CELLS {
                return Err(Fault::TooManyEntries.at(Place::Line(number)));
            }
            lines.push(Line { number, text: text.into(), is_command: false });
        }
        prompts::remove_prefix(&mut lines, output_mark);
        prompts::remove_prompts(&mut lines);
        lines.retain(|line| !line.text.trim().is_empty());
        Ok(Self(lines))
    }

    pub fn text(&self) -> String {
        let (mut text, mut number) = (String::new(), 1);
        for line in &self.0 {
            text += &"\n".repeat(line.number - number);
            text += &line.text;
            number = line.number;
        }
        text
    }

    /// For a matrix without brackets: a plain table, and what the display said about it.
    pub fn into_table(self) -> Result<(String, Caption)> {
        let mut lines = self.0;
        prompts::comment_out_commands(&mut lines);
        let (comments, mut lines): (Vec<_>, Vec<_>) = lines.into_iter().partition(|line| is_comment(&line.text));
        let caption = Caption::take(&mut lines)?;
        wrapped::close_up_names(&mut lines);
        wrapped::join(&mut lines)?;
        lines.extend(comments);
        lines.sort_by_key(|line| line.number);
        Ok((Self(lines).text(), caption))
    }
}

/// The numbers in a line that fits the template. There `#` is a number, `*` any text, and a blank any blanks or none.
fn fit(line: &str, template: &str) -> Option<Vec<usize>> {
    const LONGEST: usize = 300;
    let mut rest = Some(line.trim()).filter(|line| line.len() <= LONGEST)?;
    let mut numbers = Vec::new();
    let last = template.matches('*').count();
    for (k, piece) in template.split('*').enumerate() {
        let starts = (0..=if k == 0 { 0 } else { rest.len() }).filter_map(|start| rest.get(start..));
        let mut fits = starts.filter_map(|text| fit_start(text, piece));
        let (found, after) = fits.find(|(_, after)| k < last || after.is_empty())?;
        numbers.extend(found);
        rest = after;
    }
    Some(numbers)
}

/// The numbers in the piece of a template at the start of the text, and the rest of the text.
fn fit_start<'t>(mut text: &'t str, piece: &str) -> Option<(Vec<usize>, &'t str)> {
    let mut numbers = Vec::new();
    for c in piece.chars() {
        text = match c {
            ' ' => text.trim_start(),
            '×' => text.strip_prefix(['×', 'x'])?,
            '#' => {
                let after = text.trim_start_matches(|c: char| c.is_ascii_digit());
                numbers.push(text[..text.len() - after.len()].parse().ok()?);
                after
            }
            _ => text.strip_prefix(c)?,
        };
    }
    Some((numbers, text))
}
