//! JSON: a list of rows, alone or under a key; the output of `verify expect`; or a pandas frame.

use nalgebra::DMatrix;
use serde_json::Value;

use super::cells::{Row, to_matrix};
use super::require_size;
use super::text::is_comment;
use crate::arith::Rational;
use crate::error::{Result, bail};

/// `None` where the text is not JSON, and may be a matrix in brackets.
pub fn read(text: &str) -> Result<Option<DMatrix<Rational>>> {
    // Comments become empty lines, which keeps the line numbers in errors right.
    let whole = text.lines().map(|line| if is_comment(line) { "" } else { line }).collect::<Vec<_>>().join("\n");
    let text = whole.trim_start();
    if !text.starts_with(['[', '{']) {
        return Ok(None);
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

fn members(value: &Value) -> Option<Vec<&Value>> {
    match value {
        Value::Array(items) => Some(items.iter().collect()),
        Value::Object(fields) => Some(fields.values().collect()),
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
                named.keys().collect()
            }
            _ => first.keys().collect(),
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
