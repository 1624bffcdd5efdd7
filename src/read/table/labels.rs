//! Tells a table's labels from its entries. Anything in doubt stays, and is then reported.

use itertools::Itertools;

use super::Delimiter;
use super::counting::{
    Corner, LabelEvidence, counts_up, first_column, is_index_title, of_first_column, of_first_row, texts,
};
use super::frame::Frame;
use super::names::{column_order, columns_with_prefix};
use crate::read::Wanted;
use crate::read::cells::{Cell, holds_number, is_missing, is_number};
use crate::read::fault::{Fault, Result, Warning};
use crate::read::ledger::Ledger;

/// What spreadsheets, R and pandas call a last row or column of sums.
const TOTALS: [&str; 5] = ["total", "totals", "grand total", "sum", "all"];

pub struct LabelledEntries<'a> {
    pub rows: Vec<Vec<Cell<'a>>>,
    /// Whether the rows and the columns have the same names, so that none of either can be missing.
    pub are_names_matched: bool,
}

/// The cells that are entries, with named columns in the order of their rows. The ledger is told of the rest.
pub fn strip<'a>(mut frame: Frame<'a>, wanted: Wanted, ledger: &mut Ledger) -> Result<LabelledEntries<'a>> {
    let has_numbers_on_top = take_header_of_numbers(&mut frame, wanted, ledger);
    let table = LabelledTable::new(&frame);
    let mut label_columns = table.label_columns(wanted);
    let mut evidence = of_first_column(&frame.body, table.corner(0), table.width - label_columns.len());
    if has_numbers_on_top && table.has_numbered_side() {
        evidence = LabelEvidence::Labels;
    }
    let has_index = evidence.gives_labels(wanted);
    if has_index {
        label_columns.insert(0, 0);
    }
    let mut columns = table.entry_columns(&label_columns, wanted, ledger)?;
    // An index may have several levels.
    let is_untitled_level = columns.first().is_some_and(|&k| k > 0 && table.corner(k) != Corner::Other);
    if is_untitled_level || (!has_index && evidence != LabelEvidence::Entries) {
        ledger.warn(Warning::ColumnMayBeLabels);
    }

    // A blank corner shows that the labels are not entries. So does a square that is left, unless an index went too.
    let are_sure = has_numbers_on_top || table.corner(0) == Corner::Blank;
    let may_be_entries = !are_sure && (wanted == Wanted::AnyShape || has_index);
    let titles = columns.iter().filter_map(|&k| table.title(k)).collect_vec();
    account_for(&titles, may_be_entries, ledger)?;
    for &k in &label_columns {
        let (labels, is_index) = (table.column(k).collect_vec(), has_index && k == 0);
        account_for(&labels, may_be_entries && !is_index, ledger)?;
        table.account_for_corner(k, &labels, ledger)?;
        // Beside a single row, a name cannot be told from a slip in an entry.
        let is_beside_one_row = frame.header.is_none() && frame.body.len() == 1;
        if is_beside_one_row || (is_index && !table.is_plainly_index()) {
            labels.iter().for_each(|label| ledger.doubt(label.span));
        }
    }
    let last_labels = [frame.body[frame.body.len() - 1].cells.first(), titles.last().copied()];
    if let Some(label) =
        last_labels.into_iter().flatten().find(|label| TOTALS.contains(&label.text.to_lowercase().as_str()))
    {
        ledger.warn(Warning::MayBeTotals(label.text.to_string()));
    }
    let are_names_matched = table.match_names(&label_columns, &mut columns, wanted, ledger)?;

    let mut rows = Vec::new();
    for row in &frame.body {
        rows.push(columns.iter().filter_map(|&k| row.cells.get(k).cloned()).collect_vec());
    }
    Ok(LabelledEntries { rows, are_names_matched })
}

/// Makes the first row the header, if its numbers are labels.
fn take_header_of_numbers(frame: &mut Frame, wanted: Wanted, ledger: &mut Ledger) -> bool {
    let evidence = of_first_row(frame);
    if evidence.gives_labels(wanted) {
        let header = frame.body.remove(0);
        // With a name before it, it may be a row like the others. Only a square that is wanted says that it is not.
        let corner = &header.cells[0];
        if wanted == Wanted::AnyShape && !corner.is_empty() && !corner.is_number() {
            ledger.warn(Warning::RowTakenForLabels);
        }
        if let Some(title) = frame.header.replace(header) {
            ledger.set_aside(title.span);
        }
    } else if evidence != LabelEvidence::Entries {
        ledger.warn(Warning::RowMayBeLabels);
    }
    evidence.gives_labels(wanted)
}

/// Labels are understood if they are words, or count their rows or columns as `[2,]` and `Item 2` do.
fn account_for(labels: &[&Cell], may_be_entries: bool, ledger: &mut Ledger) -> Result<()> {
    let digits = labels.iter().map(|label| label.text.trim_matches(|c: char| !c.is_ascii_digit())).collect_vec();
    let is_counting = counts_up(&digits);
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
struct LabelledTable<'t, 'a> {
    frame: &'t Frame<'a>,
    width: usize,
    /// Columns at the left that the header has no cell for, as R and pandas have none for the row names.
    untitled: usize,
}

impl<'t, 'a> LabelledTable<'t, 'a> {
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

    fn corner(&self, column: usize) -> Corner {
        let Some(header) = &self.frame.header else { return Corner::Other };
        match self.title(column) {
            Some(title) if is_index_title(&title.text) => Corner::IndexTitle,
            Some(_) => Corner::Other,
            None if column < self.untitled => {
                Corner::Absent { is_indented: header.indent() > self.frame.body[0].indent() }
            }
            None => Corner::Blank,
        }
    }

    /// Under a header of numbers: whether its corner stands over numbers too, or it repeats the first column.
    fn has_numbered_side(&self) -> bool {
        let side = first_column(&self.frame.body);
        let Some(header) = self.frame.header.as_ref().filter(|_| side.iter().all(|text| is_number(text))) else {
            return false;
        };
        !header.cells[0].is_number() || (self.untitled == 1 && texts(&header.cells) == side)
    }

    /// Whether the numbers in the first column could hardly be entries. Under a header of numbers they
    /// could, since a symmetric matrix that lost its first entry looks just so, unless they are 0, 1, 2.
    fn is_plainly_index(&self) -> bool {
        let has_usual_title = self.corner(0) != Corner::Other;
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
            _ if !corner.text.contains(char::is_numeric) || is_index_title(&corner.text) => {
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
    fn match_names(
        &self,
        labels: &[usize],
        columns: &mut Vec<usize>,
        wanted: Wanted,
        ledger: &mut Ledger,
    ) -> Result<bool> {
        if self.frame.delimiter == Delimiter::Blanks && labels.len() > 1 {
            // The names have blanks in them, so the header does not line up with the columns.
            return Ok(false);
        }
        let titles = columns.iter().map(|&k| self.title(k).map_or("", |title| &title.text)).collect_vec();
        for &k in labels {
            let names = self.frame.body.iter().map(|row| row.text(k)).collect_vec();
            let prefixed = || columns_with_prefix(&names, &titles).filter(|_| wanted == Wanted::Symmetric);
            let Some(order) = column_order(&names, &titles, wanted, ledger)?.or_else(prefixed) else { continue };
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
