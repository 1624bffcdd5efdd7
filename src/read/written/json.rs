//! JSON: a list of rows, alone or under a key; the output of `verify expect`; or a pandas frame.

use itertools::Itertools;
use nalgebra::DMatrix;
use serde_json::{Map, Value};

use crate::arith::Rational;
use crate::limits;
use crate::read::cells::{Cell, to_matrix};
use crate::read::checks::require_size;
use crate::read::choose::{choose, require_few, require_no_name};
use crate::read::fault::{Candidate, Fault, Place, Result};
use crate::read::ledger::Ledger;
use crate::read::table::names::in_order_of_rows;
use crate::read::text::{content_lines, is_comment};
use crate::read::{Asked, Wanted};

type Fields = Map<String, Value>;

/// `None` where the text is not JSON, and may be a matrix in brackets.
pub fn parse(text: &str) -> Result<Option<Value>> {
    if !content_lines(text).next().is_some_and(|(_, line)| line.trim_start().starts_with(['[', '{'])) {
        return Ok(None);
    }
    // Comments become empty lines, which keeps the line numbers in errors right.
    let json = text.lines().map(|line| if is_comment(line) { "" } else { line }).join("\n");
    // Parsed, a value takes some thirty times its text, so a flood of them is refused first.
    if json.matches([',', '[', '{']).count() > 2 * limits::DENSE_N * limits::DENSE_N {
        return Err(Fault::TooManyEntries);
    }
    let (keys, depth) = keys_and_depth(&json);
    if depth > limits::NESTING {
        return Err(Fault::TooDeep);
    }
    let is_object = json.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    match serde_json::from_str::<Value>(&json) {
        // Of a repeated key, serde_json keeps the last value and says nothing.
        Ok(value) if count_keys(&value) < keys => Err(Fault::RepeatedKey),
        Ok(value) => Ok(Some(value)),
        Err(cause) if is_object => Err(Fault::BadJson(cause.to_string())),
        Err(_) => Ok(None),
    }
}

/// The colons and the deepest nesting, outside strings.
fn keys_and_depth(json: &str) -> (usize, usize) {
    let (mut keys, mut depth, mut deepest) = (0, 0_usize, 0);
    let (mut is_in_string, mut bytes) = (false, json.bytes());
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' => drop(bytes.next()),
            _ if is_in_string => {}
            b':' => keys += 1,
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    (keys, deepest)
}

fn count_keys(value: &Value) -> usize {
    match value {
        Value::Array(items) => items.iter().map(count_keys).sum(),
        Value::Object(fields) => fields.len() + fields.values().map(count_keys).sum::<usize>(),
        _ => 0,
    }
}

pub(super) fn read(value: &Value, request: Asked, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    // serde_json has read every character. What remains is to account for every value.
    for line in ledger.text().lines() {
        if is_comment(line) { ledger.set_aside(line) } else { ledger.understand(line) }
    }
    let Some(fields) = value.as_object() else {
        require_no_name(request)?;
        return matrix(value, request.wanted, ledger);
    };
    if fields.get("schema").is_some_and(Value::is_object) {
        return Err(Fault::FrameOrientation);
    }
    let Some(key) = matrix_key(fields, request)? else { return matrix(value, request.wanted, ledger) };
    let matrix = matrix(&fields[key], request.wanted, ledger)?;

    let names = |key: &str| Some(fields.get(key)?.as_array()?.iter().map(text_of).collect_vec());
    let labels = names("index").zip(names("columns"));
    let is_our_output = fields.contains_key("schema") && fields.contains_key("problem");
    for (other, value) in fields {
        let is_label = labels.is_some() && ["index", "columns"].contains(&other.as_str());
        let is_passed_over = other != key && other != "schema" && !is_label && !is_our_output && request.name.is_none();
        if is_passed_over && value.to_string().contains(|c: char| c.is_ascii_digit()) {
            ledger.doubt_by_name(other);
        }
    }
    match labels {
        Some((rows, columns)) => in_order_of_rows(matrix, &rows, &columns, request.wanted, ledger),
        None => Ok(matrix),
    }
}

fn is_list_of_rows(value: &Value) -> bool {
    value.get(0).is_some_and(Value::is_array)
}

/// `None` where the object is itself a frame.
fn matrix_key<'a>(fields: &'a Fields, request: Asked) -> Result<Option<&'a str>> {
    if request.name.is_none() {
        let usual = ["matrix", "A", "data"].into_iter().find(|&key| fields.get(key).is_some_and(is_list_of_rows));
        if usual.is_some() || !fields.values().any(is_list_of_rows) {
            return Ok(usual);
        }
    }
    let lists = fields.iter().filter_map(|(key, value)| Some((key, value.as_array()?))).collect_vec();
    require_few(lists.len())?;
    let candidate = |(key, items): &(&String, &Vec<Value>)| {
        let columns = items.first().and_then(Value::as_array).map(Vec::len);
        Candidate {
            name: key.to_string(),
            shape: Some(columns.map_or((1, items.len()), |columns| (items.len(), columns))),
        }
    };
    // The caller names every key that is passed over, so the choice needs no warning of its own.
    let choice = choose(&lists.iter().map(candidate).collect_vec(), request)?;
    Ok(Some(lists[choice.index].0))
}

fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| text.trim().to_string())
}

/// Keys that are all whole numbers go by their value, since sorting as text puts 10 before 2.
fn in_order(fields: &Fields) -> impl Iterator<Item = &String> {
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

/// Rows that are objects are matched by key, since JSON gives keys no order.
fn column_keys<'a>(value: &'a Value, first_row: &'a Value) -> Option<Vec<&'a String>> {
    let first_row = first_row.as_object()?;
    let has_same_keys =
        |rows: &&Fields| rows.len() == first_row.len() && rows.keys().all(|key| first_row.contains_key(key));
    Some(in_order(value.as_object().filter(has_same_keys).unwrap_or(first_row)).collect())
}

fn matrix(value: &Value, wanted: Wanted, ledger: &mut Ledger) -> Result<DMatrix<Rational>> {
    let mut outer = members(value).unwrap_or_default();
    if let [only] = outer[..]
        && is_list_of_rows(only)
    {
        return matrix(only, wanted, ledger);
    }
    if value.is_array() && !outer.iter().any(|item| item.is_array() || item.is_object()) {
        outer = vec![value];
    }
    // pandas writes a frame by columns or by rows in the same way.
    if wanted == Wanted::AnyShape && value.is_object() {
        return Err(Fault::FrameOrientation);
    }
    let keys = outer.first().and_then(|first| column_keys(value, first));
    let mut rows = Vec::new();
    for (row, item) in (1..).zip(&outer) {
        let mut values = members(item).ok_or(Fault::NotAList { row })?;
        require_size((outer.len(), values.len()))?;
        if let Some(keys) = keys.as_ref().filter(|keys| keys.len() == values.len()) {
            values = keys.iter().map(|key| item.get(key).unwrap_or(&Value::Null)).collect();
        }
        let cell =
            |(column, value)| Cell { span: "", text: text_of(value).into(), place: Place::Entry { row, column } };
        rows.push((1..).zip(values).map(cell).collect_vec());
    }
    to_matrix(&rows, false, ledger)
}
