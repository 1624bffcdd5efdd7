//! Excel's .xlsx. Each sheet is written out as tab-separated text, and read as any other table.
//!
//! calamine unpacks without a limit, so the caller has unpacked the archive once to measure it. And its
//! ranges allocate the whole rectangle between the outermost cells, so the cells are taken one by one.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};
use itertools::Itertools;

use super::unpack::{ByteQuota, ZipMember};
use crate::error::excerpt;
use crate::limits;
use crate::read::choose::{choose, require_few};
use crate::read::fault::{Candidate, Container, Fault, Place, Result, Warning};
use crate::read::ledger::Ledger;
use crate::read::paste::{Caption, require_no_common_factor};
use crate::read::table::{self, Delimiter};
use crate::read::{Asked, Found};

const DAMAGED: Fault = Fault::Damaged(Container::Xlsx);

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// How a workbook says that the values stored for its formulas are not their results.
const UNCALCULATED: [(&str, [&str; 2]); 3] =
    [("fullCalcOnLoad=", ["1", "true"]), ("calcOnSave=", ["0", "false"]), ("calcCompleted=", ["0", "false"])];

/// The parts may have any names, and calamine finds them through `_rels/.rels`.
pub fn is_workbook(members: &[ZipMember]) -> bool {
    let links_to_sheet = |member: &ZipMember| {
        member.name.ends_with(".rels") && String::from_utf8_lossy(&member.bytes).contains("/worksheet")
    };
    members.iter().any(links_to_sheet)
}

fn says_uncalculated(member: &ZipMember) -> bool {
    let xml = String::from_utf8_lossy(&member.bytes);
    UNCALCULATED.iter().any(|(attribute, values)| {
        let mut settings = xml.split(attribute).skip(1).filter_map(|after| after.split(['"', '\'']).nth(1));
        settings.any(|setting| values.contains(&setting))
    })
}

pub(super) fn read(bytes: &[u8], members: &[ZipMember], request: Asked) -> Result<Found> {
    let mut workbook: Workbook = Xlsx::new(Cursor::new(bytes)).map_err(|_| DAMAGED)?;
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names = workbook.sheets_metadata().iter().filter(is_worksheet).map(|sheet| sheet.name.clone()).collect_vec();
    require_few(names.len())?;
    // Every sheet could point to the largest member.
    let largest = members.iter().map(|member| member.bytes.len()).max().unwrap_or(0);
    if names.len().saturating_mul(largest) > 8 * limits::MATRIX_FILE_BYTES {
        return Err(Fault::UnpacksTooLarge);
    }

    // A shared string may be used many times, so the text is limited as well as the archive.
    let mut allowance = ByteQuota::new();
    let is_uncalculated = members.iter().any(says_uncalculated);
    let (mut candidates, mut tables) = (Vec::new(), Vec::new());
    for name in names {
        let table = sheet_text(&mut workbook, &name, is_uncalculated, &mut allowance).and_then(|(text, warning)| {
            require_no_common_factor(&text)?;
            let (tab, caption) = (Delimiter::Mark('\t'), Caption::default());
            let mut found = Ledger::audit(&text, |ledger| table::read(tab, &caption, request.wanted, ledger))?;
            found.warnings.extend(warning);
            Ok(found)
        });
        if !matches!(table, Err(Fault::NoMatrix)) {
            candidates.push(Candidate { name, shape: table.as_ref().ok().map(|found| found.matrix.shape()) });
            tables.push(table);
        }
    }
    let choice = choose(&candidates, request)?;
    let name = excerpt(&candidates[choice.index].name);
    let mut found = tables.swap_remove(choice.index).map_err(|fault| fault.within(name))?;
    found.warnings.extend(choice.warning);
    Ok(found)
}

/// Line k of the text is row k of the sheet.
fn sheet_text(
    workbook: &mut Workbook,
    name: &str,
    is_uncalculated: bool,
    allowance: &mut ByteQuota,
) -> Result<(String, Option<Warning>)> {
    let mut cells = workbook.worksheet_cells_reader(name).map_err(|_| DAMAGED)?;
    let mut text = String::new();
    let mut last = None;
    let (mut has_formula, mut has_result) = (false, false);
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(|_| DAMAGED)? {
        let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
        let written = cell_text(&cell.value);
        if cell.formula.is_some() {
            // A program that writes formulas, but cannot calculate them, stores nothing or a zero.
            let is_placeholder = written.is_empty() || written == "0";
            if cell.value == DataRef::Empty || (is_placeholder && is_uncalculated) {
                return Err(Fault::FormulaWithoutValue.at(Place::Cell { line: row + 1, column: column + 1 }));
            }
            has_formula = true;
            has_result |= !is_placeholder;
        }
        if written.is_empty() {
            continue;
        }
        if last >= Some((row, column)) {
            return Err(DAMAGED);
        }
        let (last_row, last_column) = last.replace((row, column)).unwrap_or((0, 0));
        let (new_lines, tabs) = if row > last_row { (row - last_row, column) } else { (0, column - last_column) };
        allowance.spend(new_lines + tabs + written.len())?;
        text += &"\n".repeat(new_lines);
        text += &"\t".repeat(tabs);
        text += &written;
    }
    let may_be_stale = has_formula && (is_uncalculated || !has_result);
    Ok((text, may_be_stale.then_some(Warning::StaleFormulas)))
}

/// A float is written as the shortest decimal that gives it, which is what the user typed.
fn cell_text(value: &DataRef) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if (1e-5..1e16).contains(&number.abs()) || *number == 0.0 => number.to_string(),
        DataRef::Float(number) => format!("{number:e}"),
        DataRef::String(text) => quoted(text),
        DataRef::SharedString(text) => quoted(text),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::Error(error) => quoted(&error.to_string()),
        // Excel turns a typed 1/2 into a date, whose serial number must not pass for an entry.
        DataRef::DateTime(date) => format!("date({})", date.as_f64()),
        DataRef::DateTimeIso(date) | DataRef::DurationIso(date) => quoted(&format!("date({date})")),
    }
}

/// In quotes, a label such as `% fat` is no comment.
fn quoted(text: &str) -> String {
    if text.trim().is_empty() { String::new() } else { format!("\"{}\"", text.replace(['"', '\t', '\n', '\r'], " ")) }
}
