//! Tells a table's labels from its entries. Anything in doubt stays, and is then reported.

use itertools::Itertools;

use super::Delimiter;
use super::counting::{counts_up, is_index_title, take_header_of_numbers, texts};
use super::frame::Frame;
use super::names::{column_order, columns_with_prefix};
use crate::read::Wanted;
use crate::read::cells::{Cell, holds_number, is_missing, is_number};
use crate::read::fault::{Fault, Result, Warning};
use crate::read::ledger::Ledger;

pub struct Entries<'a> {
    pub rows: Vec<Vec<Cell<'a>>>,
    /// Whether the rows and the columns have the same names, so that none of either can be missing.
    pub are_names_matched: bool,
}

/// The cells that are entries, with named columns in the order of their rows. The ledger is told of the rest.
pub fn strip<'a>(mut frame: Frame<'a>, wanted: Wanted, ledger: &mut Ledger) -> Result<Entries<'a>> {
    let has_numbered_sides = take_header_of_numbers(&mut frame, wanted, ledger);
    let table = Table::new(&frame);
    let mut label_columns = table.label_columns(wanted);
    let has_index =
        !label_columns.contains(&0) && (has_numbered_sides || table.has_counting_index(label_columns.len(), wanted));
    if has_index {
        label_columns.insert(0, 0);
    }
    let mut columns = table.entry_columns(&label_columns, wanted, ledger)?;

    // A square that is left shows that its labels are not entries, unless numbers went from both its sides.
    let has_empty_corner = table.untitled == 0 && table.title(0).is_none();
    let may_be_entries = wanted == Wanted::AnyShape || (has_index && !has_numbered_sides && !has_empty_corner);
    let titles = columns.iter().filter_map(|&k| table.title(k)).collect_vec();
    account_for(&titles, may_be_entries, ledger)?;
    for &k in &label_columns {
        let labels = table.column(k).collect_vec();
        account_for(&labels, may_be_entries, ledger)?;
        table.account_for_corner(k, &labels, ledger)?;
        // Beside a single row, a name cannot be told from a slip in an entry.
        let is_beside_one_row = frame.header.is_none() && frame.body.len() == 1;
        if is_beside_one_row || (has_index && k == 0 && !table.is_plainly_index()) {
            labels.iter().for_each(|label| ledger.doubt(label.span));
        }
    }
    let are_names_matched = wanted == Wanted::Symmetric && table.match_names(&label_columns, &mut columns, ledger)?;

    let mut rows = Vec::new();
    for row in &frame.body {
        rows.push(columns.iter().filter_map(|&k| row.cells.get(k).cloned()).collect_vec());
    }
    Ok(Entries { rows, are_names_matched })
}

/// Labels are understood if they are words, or count their rows or columns as `[2,]` and `Item 2` do.
fn account_for(labels: &[&Cell], may_be_entries: bool, ledger: &mut Ledger) -> Result<()> {
    let is_counting = counts_up(labels.iter().map(|label| label.text.trim_matches(|c: char| !c.is_ascii_digit())));
    for label in labels {
        let is_phrase = label.text.starts_with(char::is_alphabetic) && label.text.contains(' ');
        if is_counting || !holds_number(&label.text) {
            ledger.understand(label.span);
        } else if may_be_entries && !is_phrase {
            return Err(label.fault(Fault::LabelOrEntry));
        } else {
            ledger.set_aside(label.span);
        }
    }
    Ok(())
}

/// The body with its header lined up over it.
struct Table<'t, 'a> {
    frame: &'t Frame<'a>,
    width: usize,
    /// Columns at the left that the header has no cell for, as R and pandas have none for the row names.
    untitled: usize,
}

impl<'t, 'a> Table<'t, 'a> {
    fn new(frame: &'t Frame<'a>) -> Self {
        let width = frame.body.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let written_width = frame.body.iter().map(|row| row.written_width).max().unwrap_or(0);
        let has_names_last =
            frame.body[0].cells[0].is_number() && !frame.body.iter().any(|row| is_number(row.text(width - 1)));
        let untitled = match &frame.header {
            Some(header) if header.written_width != written_width && !has_names_last => {
                width.saturating_sub(header.cells.len())
            }
            _ => 0,
        };
        Self { frame, width, untitled }
    }

    fn title(&self, column: usize) -> Option<&'t Cell<'a>> {
        let header = self.frame.header.as_ref()?;
        header.cells.get(column.checked_sub(self.untitled)?).filter(|cell| !cell.is_empty())
    }

    /// Its cells that are not empty.
    fn column(&self, column: usize) -> impl Iterator<Item = &'t Cell<'a>> {
        self.frame.body.iter().filter_map(move |row| row.cells.get(column)).filter(|cell| !cell.is_empty())
    }

    fn label_columns(&self, wanted: Wanted) -> Vec<usize> {
        let header = self.frame.header.iter().flat_map(|header| texts(&header.cells)).collect_vec();
        let is_label_column = |&k: &usize| {
            // `NA` is a name where it heads one other column.
            let is_title = |cell: &Cell| {
                self.title(k).is_none_or(|title| title.text != cell.text)
                    && header.iter().filter(|&&title| title == cell.text).count() == 1
            };
            let is_name = |cell: &Cell| !cell.is_number() && (!is_missing(&cell.text) || is_title(cell));
            let is_spare = k == 0 || self.width > self.frame.body.len() || wanted == Wanted::AnyShape;
            is_spare && self.column(k).next().is_some() && self.column(k).all(is_name)
        };
        (0..self.width).filter(is_label_column).collect()
    }

    fn has_counting_index(&self, other_label_columns: usize, wanted: Wanted) -> bool {
        let is_spare = match wanted {
            Wanted::Symmetric => self.width == self.frame.body.len() + other_label_columns + 1,
            Wanted::AnyShape => self.frame.header.is_some() && self.title(0).is_none(),
        };
        is_spare && counts_up(self.frame.body.iter().map(|row| row.text(0)))
    }

    /// Whether the numbers in the first column could hardly be entries. Under a header of numbers they
    /// could, since a symmetric matrix that lost its first entry looks just so, unless they are 0, 1, 2.
    fn is_plainly_index(&self) -> bool {
        let has_usual_title = self.title(0).is_none_or(|title| is_index_title(&title.text));
        let is_under_words = self.title(1).is_some_and(|title| !title.is_number());
        has_usual_title && (is_under_words || (self.frame.body[0].text(0) == "0" && self.frame.body.len() > 2))
    }

    /// The columns that are neither labels nor empty margins.
    fn entry_columns(&self, labels: &[usize], wanted: Wanted, ledger: &mut Ledger) -> Result<Vec<usize>> {
        let titled_width = self.frame.header.as_ref().map_or(0, |header| self.untitled + header.cells.len());
        let mut columns = Vec::new();
        for k in (0..self.width.max(titled_width)).filter(|k| !labels.contains(k)) {
            if self.column(k).next().is_some() {
                columns.push(k);
            } else if let Some(title) = self.title(k) {
                return Err(title.fault(Fault::EmptyVariable));
            } else if !columns.is_empty() && k < self.width && (self.frame.empty_rows > 0 || wanted == Wanted::AnyShape)
            {
                // It may be a variable without values, so its first cell is reported as missing.
                columns.push(k);
            }
        }
        let (body, empty_rows) = (&self.frame.body, self.frame.empty_rows);
        if self.frame.header.is_none() && empty_rows > 0 && body[0].written_width == body.len() + empty_rows {
            ledger.warn(Warning::EmptyRowAndColumn);
        }
        Ok(columns)
    }

    /// A number over the labels is a first entry, and they are the rest of its column.
    fn account_for_corner(&self, column: usize, labels: &[&Cell], ledger: &mut Ledger) -> Result<()> {
        let Some(corner) = self.title(column) else { return Ok(()) };
        let is_like_entry = |label: &&&Cell| holds_number(&label.text) && !is_number(&label.text);
        match labels.iter().find(is_like_entry) {
            Some(label) if holds_number(&corner.text) && (corner.is_number() || !corner.text.contains(' ')) => {
                Err(label.fault(Fault::NotANumber))
            }
            _ if corner.is_number() => Err(corner.fault(Fault::LabelOrEntry)),
            _ if !corner.text.contains(char::is_numeric) => {
                ledger.understand(corner.span);
                Ok(())
            }
            _ => {
                ledger.set_aside(corner.span);
                Ok(())
            }
        }
    }

    /// Puts the columns in the order of the rows, if some column of labels names them.
    fn match_names(&self, labels: &[usize], columns: &mut Vec<usize>, ledger: &mut Ledger) -> Result<bool> {
        if self.frame.delimiter == Delimiter::Blanks && labels.len() > 1 {
            // The names have blanks in them, so the header does not line up with the columns.
            return Ok(false);
        }
        let titles = columns.iter().map(|&k| self.title(k).map_or("", |title| &title.text)).collect_vec();
        for &k in labels {
            let names = self.frame.body.iter().map(|row| row.text(k)).collect_vec();
            let Some(order) = column_order(&names, &titles)?.or_else(|| columns_with_prefix(&names, &titles)) else {
                continue;
            };
            let is_whole = self.frame.body.iter().all(|row| columns.iter().all(|&k| !row.text(k).is_empty()));
            if !is_whole && !order.is_sorted() {
                // Cells are missing, and would move if the columns did.
                let place = self.frame.body[0].place();
                return Err(Fault::MissingEntry.at(place));
            }
            for (_, &other) in columns.iter().enumerate().filter(|(index, _)| !order.contains(index)) {
                self.title(other).into_iter().chain(self.column(other)).for_each(|cell| ledger.doubt(cell.span));
            }
            *columns = order.iter().map(|&index| columns[index]).collect();
            return Ok(true);
        }
        Ok(false)
    }
}
