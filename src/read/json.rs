//! JSON: a list of rows, alone or under a key; the output of `verify expect`; or a pandas frame.

use itertools::Itertools;
use nalgebra::DMatrix;
use serde_json::{Map, Value};

use super::cells::{Row, to_matrix};
use super::require_size;
use super::text::is_comment;
use crate::arith::Rational;
use crate::error::{Result, bail};
use crate::limits;

/// `None` where the text is not JSON, and may be a matrix in brackets.
pub fn read(text: &str) -> Result<Option<DMatrix<Rational>>> {
    // Comments become empty lines, which keeps the line numbers in errors right.
    let whole = text.lines().map(|line| if is_comment(line) { "" } else { line }).collect::<Vec<_>>().join("\n");
    let text = whole.trim_start();
    if !text.starts_with(['[', '{']) {
        return Ok(None);
    }
    // Parsed, a value takes some thirty times its text, so a flood of them is refused first.
    if text.matches(',').count() > 2 * limits::DENSE_N * limits::DENSE_N {
        bail!("it has more entries than the limit of n = {} allows", limits::DENSE_N);
    }
    let is_object = text.starts_with('{') && text[1..].trim_start().starts_with('"');
    match serde_json::from_str::<Value>(&whole) {
        Ok(value) => rows(&value).and_then(|rows| to_matrix(&rows, false)).map(Some),
        Err(cause) if cause.to_string().contains("recursion limit") => {
            bail!("the brackets are nested past the limit of 128")
        }
        Err(cause) if is_object => bail!("this is not valid JSON: {cause}"),
        Err(_) => Ok(None),
    }
}

/// Keys that are all whole numbers go by their value, since sorting as text puts 10 before 2.
fn in_order(fields: &Map<String, Value>) -> impl Iterator<Item = &String> {
    let are_numbers = fields.keys().all(|key| key.parse::<u64>().is_ok());
    fields.keys().sorted_by_key(|key| key.parse::<u64>().ok().filter(|_| are_numbers))
}

fn members(value: &Value) -> Option<Vec<&Value>> {
    match value {
        Value::Array(items) => Some(items.iter().collect()),
        Value::Object(fields) => Some(in_order(fields).map(|key| &fields[key]).collect()),
        _ => None,
    }
}

fn rows(value: &Value) -> Result<Vec<Row>> {
    if let Some(inner) = ["matrix", "A", "data"]
        .iter()
        .filter_map(|key| value.get(key))
        .find(|inner| inner.get(0).is_some_and(Value::is_array))
    {
        return rows(inner);
    }
    if value.get("schema").is_some_and(Value::is_object) {
        bail!("pandas' orient=\"table\" mixes the index with the entries; save the frame with orient=\"split\"");
    }
    let outer = members(value).unwrap_or_default();
    if let [only] = outer.as_slice()
        && only.get(0).is_some_and(Value::is_array)
    {
        return rows(only);
    }
    // Rows that are objects are matched by key, since JSON gives keys no order.
    let keys: Option<Vec<&String>> =
        outer.first().and_then(|first| first.as_object()).map(|first| match value.as_object() {
            Some(named) if named.keys().all(|key| first.contains_key(key)) && named.len() == first.len() => {
                in_order(named).collect()
            }
            _ => in_order(first).collect(),
        });
    let row = |(index, row): (usize, &&Value)| {
        let Some(mut cells) = members(row) else {
            bail!(
                "row {} is not a list; the JSON should be a list of rows, or an object with one under \"matrix\"",
                index + 1
            );
        };
        require_size(outer.len(), cells.len())?;
        if let Some(keys) = keys.as_ref().filter(|keys| keys.len() == cells.len()) {
            cells = keys.iter().map(|key| row.get(key).unwrap_or(&Value::Null)).collect();
        }
        let text = |cell: &&Value| cell.as_str().map_or_else(|| cell.to_string(), |text| text.trim().to_string());
        Ok(Row { place: format!("row {}", index + 1), cells: cells.iter().map(text).collect(), offset: 0 })
    };
    outer.iter().enumerate().map(row).collect()
}
