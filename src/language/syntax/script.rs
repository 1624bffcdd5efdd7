//! Some texts read as one list of statements.

use std::collections::HashMap;

use super::{Claim, Definition, IterationStatement, Param, Placed, Span};
use crate::error::{Error, Result, printable};
use crate::language::mistake::{BadText, Diagnostic, LocatedMistake};
use crate::limits;
use crate::model::FamilyNames;

/// Characters that a message quotes on each side of a mistake.
const CONTEXT: usize = 60;

/// `name` says in messages where it came from.
#[derive(Clone, Debug)]
pub struct Text {
    pub name: String,
    pub content: String,
}

#[derive(Clone, Debug, Default)]
pub struct Script {
    /// The texts, one after another.
    pub source: String,
    /// The name of each text, and where it starts.
    parts: Vec<(String, usize)>,
    pub definitions: Vec<Definition>,
    /// The place of each definition in that list, by its name.
    pub(super) places: HashMap<String, usize>,
    pub params: Vec<Param>,
    pub problem: Option<Placed>,
    pub iterations: Vec<IterationStatement>,
    pub claims: Vec<Claim>,
    /// The expressions whose values are asked for.
    pub wanted: Vec<Placed>,
    pub statements: Vec<Span>,
    /// The family that is the default problem, whose names a writer may expect with any other.
    pub family: Option<&'static FamilyNames>,
}

impl Script {
    pub fn parse(name: &str, source: &str) -> Result<Self> {
        Self::default().with_claims(&Text { name: name.into(), content: source.into() })
    }

    /// Adds a text in which a statement with no keyword is a claim.
    pub fn with_claims(self, text: &Text) -> Result<Self> {
        self.with(text, false)
    }

    /// Adds a text in which a statement with no keyword and no comparison is an expression to evaluate.
    pub fn with_expressions(self, text: &Text) -> Result<Self> {
        self.with(text, true)
    }

    fn with(mut self, text: &Text, has_expressions: bool) -> Result<Self> {
        if text.content.len() > limits::CLAIM_FILE_BYTES {
            return Err(BadText::TooLong(text.name.clone()).into());
        }
        if !self.source.is_empty() {
            self.source.push('\n');
        }
        let start = self.source.len();
        self.parts.push((text.name.clone(), start));
        self.source += &text.content;
        self.read_statements(start, has_expressions).map_err(|fault| self.error(fault))?;
        Ok(self)
    }

    /// That of the last text.
    pub fn name(&self) -> &str {
        self.parts.last().map_or("", |(name, _)| name)
    }

    /// The name of the text that a span is in.
    pub fn name_at(&self, span: Span) -> Option<&str> {
        self.parts.iter().rfind(|(_, start)| *start <= span.start).map(|(name, _)| name.as_str())
    }

    /// The text of a span on one line, without comments.
    pub fn text(&self, span: Span) -> String {
        let lines = self.source[span.start..span.end].lines().map(without_comment);
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    pub fn diagnostic(&self, LocatedMistake { span, mistake }: LocatedMistake) -> Diagnostic {
        let (file, part_start) =
            self.parts.iter().rfind(|(_, start)| *start <= span.start).cloned().unwrap_or_default();
        let line_start = self.source[..span.start].rfind('\n').map_or(0, |place| place + 1);
        let line_end =
            self.source[span.start..].find(['\n', '\r']).map_or(self.source.len(), |place| span.start + place);
        let shown = |text: &str, most: usize| text.chars().take(most).map(printable).collect::<String>();
        let before = &self.source[line_start..span.start];
        let column = before.chars().count() + 1;
        Diagnostic {
            file,
            line: self.source[part_start..line_start].matches('\n').count() + 1,
            column,
            before: before.chars().skip(column.saturating_sub(CONTEXT + 1)).map(printable).collect(),
            marked: shown(&self.source[span.start..span.end.clamp(span.start, line_end)], CONTEXT),
            rest: shown(&self.source[span.start..line_end], 2 * CONTEXT),
            mistake,
        }
    }

    pub fn error(&self, fault: LocatedMistake) -> Error {
        self.diagnostic(fault).into()
    }

    pub fn place_of(&self, definition: &str) -> Option<usize> {
        self.places.get(definition).copied()
    }

    /// The statement that defines a name, counting only the first `visible` definitions.
    pub fn statement_of(&self, name: &str, visible: usize) -> Option<Span> {
        let definition = self.place_of(name).filter(|&place| place < visible).map(|place| self.definitions[place].span);
        let param = || self.params.iter().find(|param| param.name == name).map(|param| param.span);
        let iteration =
            || self.iterations.iter().find(|iteration| iteration.name == name).map(|iteration| iteration.span);
        definition.or_else(param).or_else(iteration)
    }

    pub fn defines(&self, name: &str) -> bool {
        self.statement_of(name, usize::MAX).is_some()
    }
}

fn without_comment(line: &str) -> &str {
    let is_outside_quotes = |place: usize| line[..place].matches('"').count().is_multiple_of(2);
    line.match_indices('#').find(|&(place, _)| is_outside_quotes(place)).map_or(line, |(place, _)| &line[..place])
}
