//! `verify list` and `verify explain`.

use serde_json::{Value, json};

use crate::language::syntax::Erratum;
use crate::output::table::{Cell, Table};
use crate::output::{Render, SCHEMA, Screen};
use crate::papers::wright_lee::catalogue::Entry;
use crate::papers::wright_lee::explain::explain;

pub struct Listing(pub Vec<Entry<'static>>);

pub struct Explanations(pub Vec<Entry<'static>>);

fn as_json(entries: impl Iterator<Item = Entry<'static>>) -> Value {
    let claim = |entry: Entry| {
        let (claim, explanation) = (entry.claim, explain(entry));
        json!({
            "id": claim.id, "citation": claim.citation, "title": claim.title, "command": entry.group.command(),
            "erratum": claim.erratum.is_some(), "erratum_note": claim.erratum.as_ref().map(|erratum| &erratum.note),
        "remark": claim.erratum.as_ref().is_some_and(|erratum| erratum.is_remark),
            "statement": explanation.statement, "definitions": explanation.definitions,
            "hypotheses": explanation.hypotheses, "method": explanation.method,
        })
    };
    json!({"schema": SCHEMA, "claims": entries.map(claim).collect::<Value>()})
}

impl Render for Listing {
    fn text(&self, screen: Screen) -> String {
        self.data().text(screen)
    }

    fn json(&self) -> Value {
        as_json(self.0.iter().copied())
    }

    fn data(&self) -> Table {
        let row = |Entry { claim, group, .. }: Entry| {
            let mark = claim.erratum.as_ref().map(|erratum| format!(" ({})", kind(erratum)));
            let title = claim.title.clone().unwrap_or_default() + &mark.unwrap_or_default();
            [claim.id.clone(), claim.citation.clone().unwrap_or_default(), group.command().into(), title]
                .map(Cell::from)
                .into()
        };
        Table::new(["claim", "paper", "command", "about"], self.0.iter().copied().map(row))
    }
}

fn kind(erratum: &Erratum) -> &'static str {
    if erratum.is_remark { "remark" } else { "erratum" }
}

fn parts(entry: Entry) -> Vec<(&'static str, Vec<String>)> {
    let (claim, explanation) = (entry.claim, explain(entry));
    let hypotheses = if explanation.hypotheses.is_empty() { vec!["none".into()] } else { explanation.hypotheses };
    vec![
        (
            "paper",
            vec![format!(
                "{}: {}",
                claim.citation.clone().unwrap_or_default(),
                claim.title.clone().unwrap_or_default()
            )],
        ),
        ("statement", vec![explanation.statement]),
        ("where", explanation.definitions),
        ("hypotheses", hypotheses),
        ("method", explanation.method.into_iter().map(String::from).collect()),
        (claim.erratum.as_ref().map_or("", kind), claim.erratum.iter().map(|erratum| erratum.note.clone()).collect()),
        ("run", vec![format!("verify {} --only {}", entry.group.command(), claim.id)]),
    ]
}

impl Render for Explanations {
    fn text(&self, _: Screen) -> String {
        let one = |&entry: &Entry| {
            let lines = parts(entry).into_iter().flat_map(|(name, lines)| {
                lines
                    .into_iter()
                    .enumerate()
                    .map(move |(k, line)| format!("  {:<11} {line}\n", if k == 0 { name } else { "" }))
            });
            format!("{}\n{}", entry.claim.id, lines.collect::<String>())
        };
        self.0.iter().map(one).collect::<Vec<_>>().join("\n")
    }

    fn json(&self) -> Value {
        as_json(self.0.iter().copied())
    }

    fn data(&self) -> Table {
        let rows = self.0.iter().flat_map(|&entry| {
            parts(entry).into_iter().flat_map(move |(name, lines)| {
                lines.into_iter().map(move |line| vec![Cell::from(&entry.claim.id), name.into(), line.into()])
            })
        });
        Table::new(["claim", "part", "text"], rows)
    }
}
