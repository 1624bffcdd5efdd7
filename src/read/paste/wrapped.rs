//! Joins the blocks of columns into which a console cuts a wide matrix, and the words of their names.

use std::ops::Range;

use itertools::Itertools;

use super::{Line, fit};
use crate::read::cells::{is_ellipsis, is_missing, is_number};
use crate::read::fault::{Fault, Result};
use crate::read::table::MOST_COLUMNS;

/// What MATLAB and Octave put over each block.
const HEADINGS: [&str; 4] = ["Columns # through #", "Columns # and #", "Columns # to #", "Column #"];

/// Each row ends up on the line that it has in the first block.
pub fn join(lines: &mut Vec<Line>) -> Result<()> {
    let headings = lines.iter().enumerate().filter_map(|(at, line)| Some((at, heading(line)?))).collect_vec();
    if !headings.is_empty() {
        return join_headed(lines, &headings);
    }
    if let Some((blocks, height)) = labelled_blocks(lines) {
        for first in blocks.start..blocks.start + height {
            let parts = lines[first..blocks.end].iter().step_by(height).map(words).collect_vec();
            let repeated = repeated_words(&parts);
            let more = parts[1..].iter().flat_map(|part| &part[repeated..]);
            let indent = if lines[first].text.starts_with(' ') { " " } else { "" };
            lines[first].text = format!("{indent}{}", parts[0].iter().chain(more).join(" ")).into();
        }
        lines.drain(blocks.start + height..blocks.end);
    }
    match lines.iter().find(|line| is_continued(line)) {
        Some(line) => Err(Fault::BrokenWrapping.at(line.place())),
        None => Ok(()),
    }
}

/// The columns of the block under this line, counted from zero.
fn heading(line: &Line) -> Option<Range<usize>> {
    let numbers = HEADINGS.iter().find_map(|heading| fit(line.text.trim_end().trim_end_matches(':'), heading))?;
    Some(numbers[0].checked_sub(1)?..*numbers.last()?)
}

fn join_headed(lines: &mut Vec<Line>, headings: &[(usize, Range<usize>)]) -> Result<()> {
    let start = headings[0].0;
    // A first block with none after it is the start of a display that was cut short.
    let &(second, _) = headings.get(1).ok_or(Fault::BrokenWrapping.at(lines[start].place()))?;
    let mut columns_so_far = 0;
    for (k, (at, columns)) in headings.iter().enumerate() {
        let end = headings.get(k + 1).map_or(lines.len(), |next| next.0);
        let is_even = lines[at + 1..end].iter().all(|line| words(line).len() == columns.len());
        if columns.start != columns_so_far || end - at != second - start || !is_even {
            return Err(Fault::BrokenWrapping.at(lines[*at].place()));
        }
        columns_so_far = columns.end;
    }
    for first in start + 1..second {
        lines[first].text = lines[first..].iter().step_by(second - start).flat_map(words).join(" ").into();
    }
    lines.truncate(second);
    lines.remove(start);
    Ok(())
}

/// pandas ends a line of every block but the last with a backslash.
fn is_continued(line: &Line) -> bool {
    line.text.trim_end().ends_with(" \\")
}

fn words<'l>(line: &'l Line) -> Vec<&'l str> {
    let text = if is_continued(line) { line.text.trim_end().trim_end_matches('\\') } else { &line.text };
    text.split_whitespace().take(2 * MOST_COLUMNS).collect()
}

/// The first word, and any others before the first entry.
fn label_length(words: &[&str]) -> usize {
    let is_entry = |word: &&str| is_number(word) || is_missing(word) || is_ellipsis(word);
    words.iter().skip(1).position(is_entry).map_or(words.len(), |k| k + 1)
}

/// `None` for a line without entries.
fn label<'l>(line: &'l Line) -> Option<Vec<&'l str>> {
    let words = words(line);
    let length = label_length(&words);
    (length < words.len()).then(|| words[..length].to_vec())
}

/// Makes one word of a name such as `arm length`. pandas indents its header, and parts the names by two blanks.
pub fn close_up_names(lines: &mut [Line]) {
    let mut columns = None;
    for k in 0..lines.len() {
        let text = lines[k].text.trim_end().trim_end_matches('\\');
        let names = text.split("  ").map(str::trim).filter(|name| !name.is_empty());
        let is_header = text.starts_with("  ") && names.clone().all(|name| name.starts_with(char::is_alphabetic));
        if is_header && label(&lines[k]).is_none() && count_entries(&lines[k]).is_some() {
            let names = names.map(|name| name.replace(' ', "_")).collect_vec();
            // The name of the index may come before the first row.
            let first_row = lines[k + 1..].iter().take(2).filter_map(count_entries).find(|&count| count > 0);
            columns = first_row.filter(|&count| count == names.len());
            if columns.is_some() {
                let end = if is_continued(&lines[k]) { " \\" } else { "" };
                lines[k].text = format!("  {}{end}", names.join(" ")).into();
            }
        } else if columns.is_some() && count_entries(&lines[k]) == columns {
            let words = lines[k].text.split_whitespace().collect_vec();
            let (name, entries) = words.split_at(label_length(&words));
            lines[k].text = format!("{} {}", name.join("_"), entries.join(" ")).into();
        }
    }
}

/// The words after the label. `None` if something other than blanks may part the cells.
fn count_entries(line: &Line) -> Option<usize> {
    let words = (!line.text.contains([',', ';', '|', '\t', '"'])).then(|| words(line))?;
    Some(words.len() - label_length(&words))
}

/// How many words every block repeats at the start of this line: the name of a row or of an axis.
fn repeated_words(parts: &[Vec<&str>]) -> usize {
    let is_repeated = |&k: &usize| parts.iter().map(|part| part.get(k)).all_equal();
    (0..label_length(&parts[0])).take_while(is_repeated).count()
}

/// R and pandas give each block a header, and repeat the names of the rows. These are the lines of all the
/// blocks, and the height of one.
fn labelled_blocks(lines: &[Line]) -> Option<(Range<usize>, usize)> {
    let end = lines.iter().rposition(|line| label(line).is_some())? + 1;
    let last_labels = lines[..end].iter().rev().take(MOST_COLUMNS).map(label).collect_vec();
    let height = (3..last_labels.len()).find(|&height| last_labels[height..].starts_with(&last_labels[..2]))?;
    let is_row = |&k: &usize| last_labels[k].is_some() && last_labels.get(k + height) == Some(&last_labels[k]);
    let names = &last_labels[..(0..height - 1).take_while(is_row).count()];
    let is_block = |block: &&[Line]| {
        let rows = &block[height - names.len()..];
        let mut widths = rows.iter().map(|row| words(row).len() - label_length(&words(row)));
        rows.iter().rev().map(label).eq(names.iter().cloned()) && widths.all_equal()
    };
    let blocks = lines[..end].rchunks_exact(height).take_while(is_block).collect_vec();
    if blocks.len() < 2 || !names.iter().all_unique() {
        return None;
    }
    let is_marked = blocks.iter().map(|block| block.iter().any(is_continued)).eq((0..blocks.len()).map(|k| k > 0));
    // Without backslashes, the headers must show it. Two matrices, one under the other, would repeat theirs.
    let has_header = |block: &&[Line]| {
        !block.iter().any(is_continued) && block[1..].iter().all(|row| words(row).len() == words(&block[0]).len() + 1)
    };
    let are_headed = names.len() + 1 == height
        && blocks.iter().all(has_header)
        && blocks.iter().flat_map(|block| words(&block[0])).all_unique();
    (is_marked || are_headed).then_some((end - blocks.len() * height..end, height))
}
