//! Tables as text. One that is too wide for its terminal gives way in this order: headings and words take several
//! lines, columns of words go under their rows, and the table comes in several parts.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::screen::{Screen, lines};
use super::table::{Cell, Table, Tone};

const GAP: usize = 2;
/// The narrowest that a column of words gets: one that could go under its rows instead, and one that could not.
const NARROW_REMARK: usize = 26;
const NARROW_NAME: usize = 18;

/// The widths that a column can have, from the most wanted to the least.
#[derive(Clone, Copy)]
struct Column {
    place: usize,
    is_numeric: bool,
    whole: usize,
    with_short_heading: usize,
    least: usize,
}

fn widest(text: &str, width: usize) -> usize {
    lines(text, width).into_iter().map(str::width).max().unwrap_or(0)
}

fn total(widths: impl Iterator<Item = usize>) -> usize {
    widths.map(|width| width + GAP).sum::<usize>().saturating_sub(GAP)
}

fn least_total(columns: &[Column]) -> usize {
    total(columns.iter().map(|column| column.least))
}

/// Until all fit, long headings take two lines, and then the widest columns give way.
fn narrowed(columns: &[Column], room: usize) -> Vec<usize> {
    let mut widths = columns.iter().map(|column| column.whole.min(room.max(column.least))).collect_vec();
    for k in (0..columns.len()).sorted_by_key(|&k| columns[k].whole - columns[k].with_short_heading).rev() {
        if total(widths.iter().copied()) > room {
            widths[k] = widths[k].min(columns[k].with_short_heading);
        }
    }
    while total(widths.iter().copied()) > room {
        let Some(k) = (0..columns.len()).filter(|&k| widths[k] > columns[k].least).max_by_key(|&k| widths[k]) else {
            break;
        };
        widths[k] -= 1;
    }
    widths
}

impl Table {
    pub fn text(&self, screen: Screen) -> String {
        self.text_with(&[], screen)
    }

    /// With more lines under each of the first rows.
    pub fn text_with(&self, under: &[Vec<String>], screen: Screen) -> String {
        let whole =
            |(place, (whole, is_numeric))| Column { place, is_numeric, whole, with_short_heading: whole, least: whole };
        let all = self.columns().into_iter().enumerate().map(whole).collect_vec();
        let Some(room) = screen.width.filter(|&room| least_total(&all) > room) else {
            return self.part(&all, &[], under, Screen { width: None, ..screen });
        };
        let keys = self.key_count();
        let all = all.into_iter().map(|column| self.yielding(column, keys)).collect_vec();
        if let Some((beside, moved)) = self.with_remarks_under(&all, keys, room) {
            return self.part(&beside, &moved, under, screen);
        }
        let (keys, others) = all.split_at(keys);
        let has_room = |column: &Column| least_total(&[keys, &[*column]].concat()) <= room;
        if !self.header.is_empty() && (others.is_empty() || !others.iter().all(has_room)) {
            return self.part(&[], &(0..all.len()).collect_vec(), under, screen);
        }
        let mut parts: Vec<Vec<Column>> = Vec::new();
        for &column in others {
            match parts.last_mut().filter(|last| least_total(last) + GAP + column.least <= room) {
                Some(last) => last.push(column),
                None => parts.push([keys, &[column]].concat()),
            }
        }
        let part = |(k, columns): (usize, &Vec<Column>)| {
            let caption = match (columns[0].place + 1, columns[columns.len() - 1].place + 1) {
                _ if !self.header.is_empty() || parts.len() == 1 => String::new(),
                (first, last) if first == last => format!("column {first}\n"),
                (first, last) => format!("columns {first} to {last}\n"),
            };
            caption + &self.part(columns, &[], if k == 0 { under } else { &[] }, screen)
        };
        parts.iter().enumerate().map(part).join("\n")
    }

    /// How many columns it takes, from the left, to name the rows and tell them apart. Each part repeats them.
    fn key_count(&self) -> usize {
        let tell_apart = |count: &usize| {
            self.rows.iter().map(|row| row[..*count].iter().map(|cell| &cell.text).collect_vec()).all_unique()
        };
        // The values of a sweep stand before a row's name.
        let is_name = |k: &usize| self.is_remark(*k) && *k + 1 < self.header.len();
        let least = (0..self.header.len()).find(is_name).map_or(1, |name| name + 1);
        (least..self.header.len()).find(tell_apart).unwrap_or(least.min(self.header.len()))
    }

    fn yielding(&self, column: Column, keys: usize) -> Column {
        let cells = || self.rows.iter().map(|row| &row[column.place]);
        let heading = self.header.get(column.place).map_or("", String::as_str);
        let on_two_lines = (1..heading.width()).find(|&width| lines(heading, width).len() <= 2);
        let heading = on_two_lines.map_or(heading.width(), |width| widest(heading, width));
        let narrow = if column.place >= keys && self.is_remark(column.place) { NARROW_REMARK } else { NARROW_NAME };
        let least = |cell: &Cell| match cell.is_figure() {
            // An enclosure stays whole, and what follows it may take another line.
            true => cell.text.split_inclusive("], ").map(|piece| piece.trim_end().width()).max().unwrap_or(0),
            false => widest(&cell.text, narrow),
        };
        Column {
            with_short_heading: cells().map(|cell| cell.text.width()).fold(heading, usize::max),
            least: cells().map(least).fold(heading, usize::max),
            ..column
        }
    }

    /// The columns that stay and the places of those that go, if that is enough.
    fn with_remarks_under(&self, all: &[Column], keys: usize, room: usize) -> Option<(Vec<Column>, Vec<usize>)> {
        let (mut beside, mut moved) = (all.to_vec(), Vec::new());
        while let Some(excess) = least_total(&beside).checked_sub(room).filter(|&excess| excess > 0) {
            let remarks = beside.iter().filter(|column| column.place >= keys && self.is_remark(column.place));
            let enough =
                remarks.clone().filter(|column| column.least + GAP >= excess).min_by_key(|column| column.whole);
            // A long remark goes first in any case, since it would take several lines where it is.
            let long = remarks.max_by_key(|column| column.whole)?;
            let place = enough.filter(|_| long.whole < NARROW_REMARK).unwrap_or(long).place;
            beside.retain(|column| column.place != place);
            moved.push(place);
        }
        moved.sort_unstable();
        Some((beside, moved))
    }

    /// Some columns side by side, and the cells of those that were moved on a line of their own.
    fn part(&self, beside: &[Column], moved: &[usize], under: &[Vec<String>], screen: Screen) -> String {
        let widths = narrowed(beside, screen.width.unwrap_or(usize::MAX));
        let side_by_side = |cells: &[Cell]| {
            let broken = beside.iter().zip(&widths).map(|(column, &width)| lines(&cells[column.place].text, width));
            let broken = broken.collect_vec();
            let line = |k: usize| {
                let padded = itertools::izip!(beside, &widths, &broken).map(|(column, width, lines)| {
                    let text = lines.get(k).copied().unwrap_or_default();
                    let gap = " ".repeat(width.saturating_sub(text.width()));
                    let text = cells[column.place].tone.paint(text, screen.colour && !text.is_empty());
                    if column.is_numeric { gap + &text } else { text + &gap }
                });
                padded.into_iter().join("  ").trim_end().to_string() + "\n"
            };
            (0..broken.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect::<String>()
        };
        let headings = self.header.iter().map(|title| Cell::toned(title, Tone::Quiet)).collect_vec();
        let mut text = if headings.is_empty() { String::new() } else { side_by_side(&headings) };
        for (k, row) in self.rows.iter().enumerate() {
            text += &side_by_side(row);
            let labelled = |&place: &usize| match headings[place].text.as_str() {
                "" => row[place].text.clone(),
                heading => format!("{heading}: {}", row[place].text),
            };
            let words = moved.iter().filter(|&&place| !row[place].text.is_empty()).map(labelled).join("; ");
            if !words.is_empty() {
                text += &format!("{}{words}\n", if beside.is_empty() { "" } else { "    " });
            }
            for detail in under.get(k).into_iter().flatten() {
                text += &format!("    {}\n", Cell::from(detail).text);
            }
        }
        text
    }
}
