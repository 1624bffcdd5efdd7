//! The values of expressions.

use itertools::{Itertools, iproduct};
use nalgebra::DMatrix;
use serde_json::{Value, json};

use super::Numbers;
use super::book::{Paragraph, Sheet};
use super::json::with;
use super::plot::Status;
use super::table::{Cell, Table};
use crate::api::eval::Values;
use crate::arith::Enclosure;
use crate::arith::decimal::{Round, significant};
use crate::output::formula::{formula, remainder};
use crate::output::polynomial;
use crate::prove::reason::Reason;
use crate::prove::values::Evaluation;

/// Characters up to which a fraction is easier to read than its decimals.
pub(super) const SHORT_FRACTION: usize = 20;
const DIGITS: usize = 12;

fn readable(number: &Enclosure) -> String {
    match number.exact() {
        Some(exact) if exact.to_string().len() <= SHORT_FRACTION => exact.to_string(),
        Some(exact) => format!("≈{}", significant(exact, DIGITS, Round::Nearest)),
        None => number.text(DIGITS),
    }
}

/// A number alone is given in full, with its decimals.
fn in_full(number: &Enclosure) -> String {
    match number.exact() {
        Some(exact) if exact.is_integer() => exact.to_string(),
        Some(exact) => format!("{exact} ≈ {}", significant(exact, DIGITS, Round::Nearest)),
        None => number.text(DIGITS),
    }
}

fn cells(found: &Evaluation, values: &Values) -> DMatrix<Cell> {
    let texts = match found {
        Evaluation::Numbers(numbers) => return numbers.map(|number| Cell::number(readable(&number))),
        Evaluation::Polynomials(matrix) => polynomial::entries(matrix, &values.instance),
        Evaluation::Formula(form) => {
            let (written, rest) = (formula(form, &values.instance, " "), remainder(form, &values.instance));
            return DMatrix::from_element(
                1,
                1,
                Cell::formula(&(written.text + &rest.text), &(written.latex + &rest.latex)),
            );
        }
        Evaluation::Undecided(reason) => DMatrix::from_element(1, 1, format!("undecided: {reason}")),
    };
    texts.map(Cell::from)
}

fn json(expression: &str, found: &Evaluation, values: &Values, numbers: Numbers) -> Value {
    let parameters = numbers.parameters(&values.point, &values.instance);
    let mut row = json!({"expression": expression, "n": values.point.n, "parameters": parameters, "value": null});
    match found {
        Evaluation::Numbers(matrix) if matrix.len() == 1 => row["value"] = numbers.number(&matrix[0]),
        Evaluation::Numbers(matrix) => {
            row["value"] =
                matrix.row_iter().map(|row| row.iter().map(|entry| numbers.number(entry)).collect::<Value>()).collect()
        }
        Evaluation::Polynomials(matrix) => {
            row["formula"] = polynomial::literal(&polynomial::entries(matrix, &values.instance)).into()
        }
        Evaluation::Formula(form) => {
            let written = formula(form, &values.instance, " ");
            (row["formula"], row["latex"], row["from_n"]) =
                (written.text.into(), written.latex.into(), form.from_n.into());
            row["order"] = form.remainder.map(|remainder| remainder.order).into();
        }
        Evaluation::Undecided(reason) => return with(row, [("reason", reason.to_string().into())]),
    }
    row
}

/// The columns `value`, `lower` and `upper`.
fn data_cells(found: &Evaluation, place: (usize, usize), shown: &Cell) -> [Cell; 3] {
    let Evaluation::Numbers(numbers) = found else { return [shown.clone(), Cell::default(), Cell::default()] };
    let number = &numbers[place];
    let value = number.exact().map_or_else(|| format!("{:?}", number.to_float()), ToString::to_string);
    [value, significant(&number.lower, 17, Round::Down), significant(&number.upper, 17, Round::Up)].map(Cell::number)
}

pub fn sheet(values: &Values, numbers: Numbers) -> Sheet {
    let mut sheet = Sheet::at(&values.point);
    let heading = if values.is_about_instance { values.instance.describe() } else { format!("n = {}", values.point.n) };
    sheet.lines((!values.is_for_every_n).then_some(heading));
    let mut table = Table::new(["expression", "entry", "from n", "value"], []);
    let mut data = Table::new(["n", "expression", "row", "column", "value", "lower", "upper"], []);
    for (expression, found) in &values.found {
        let shown = cells(found, values);
        match found {
            Evaluation::Numbers(only) if only.len() == 1 => {
                sheet.lines([format!("{expression} = {}", in_full(&only[0]))])
            }
            Evaluation::Formula(form) => {
                let (written, rest) = (formula(form, &values.instance, "\n    "), remainder(form, &values.instance));
                let subject = form
                    .remainder
                    .and(expression.rfind("O("))
                    .map_or(expression.as_str(), |end| expression[..end].trim_end_matches([' ', '+', '-']));
                let equation = format!("{subject} == {}{}\n# for every n >= {}", written.text, rest.text, form.from_n);
                sheet.lines(equation.lines().map(String::from));
            }
            Evaluation::Undecided(_) => sheet.lines([format!("{expression} is {}", shown[0].text)]),
            _ if shown.len() == 1 => sheet.lines([format!("{expression} = {}", shown[0].text)]),
            _ => {
                sheet.lines([format!("{expression} =")]);
                let rows = shown.row_iter().map(|row| row.iter().cloned().collect_vec()).collect();
                sheet.paragraphs.push(Paragraph::Table(Table { header: Vec::new(), rows }, Vec::new()));
            }
        }
        for (i, j) in iproduct!(0..shown.nrows(), 0..shown.ncols()) {
            let entry = if shown.len() == 1 { String::new() } else { format!("({}, {})", i + 1, j + 1) };
            let from = if let Evaluation::Formula(form) = found { form.from_n.to_string() } else { String::new() };
            table.rows.push(vec![expression.into(), Cell::from(&entry), Cell::number(&from), shown[(i, j)].clone()]);
            let place = [
                Cell::number(if from.is_empty() { values.point.n.to_string() } else { from }),
                expression.into(),
                Cell::number(i + 1),
                Cell::number(j + 1),
            ];
            data.rows.push(place.into_iter().chain(data_cells(found, (i, j), &shown[(i, j)])).collect());
            if let Evaluation::Numbers(numbers) = found {
                sheet.mark(format!("{expression} {entry}").trim_end(), numbers[(i, j)].to_float(), Status::Proved);
            }
        }
        sheet.rows.push(json(expression, found, values, numbers));
    }
    Sheet {
        tables: vec![("values".into(), table)],
        data: Some(data),
        undefined: values
            .found
            .iter()
            .map(|(_, found)| matches!(found, Evaluation::Undecided(Reason::Undefined(_))))
            .collect(),
        problem: Some(numbers.problem(&values.instance)),
        falls_short: values.found.iter().any(|(_, found)| matches!(found, Evaluation::Undecided(_))),
        ..sheet
    }
}
