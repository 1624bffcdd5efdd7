//! Claim text as written: its tree, and errors that point into it.

mod expression;
mod lexer;
mod statement;

use unicode_width::UnicodeWidthChar;

use crate::arith::Rational;
use crate::error::{Error, printable};

/// A range of bytes in the source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// A mistake in the text.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Span,
    pub message: String,
}

pub fn fault<T>(span: Span, message: impl Into<String>) -> Result<T, Fault> {
    Err(Fault { span, message: message.into() })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Debug)]
pub enum Form {
    Number(Rational),
    Name(String),
    /// The first argument called, or indexed, with the rest.
    Apply,
    Expectation,
    /// Entries row by row.
    Literal {
        columns: usize,
    },
    Negate,
    Transpose,
    Binary(Binary),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub form: Form,
    pub args: Vec<Expr>,
    pub span: Span,
    depth: usize,
}

impl Expr {
    pub fn name(&self) -> Option<&str> {
        match &self.form {
            Form::Name(name) => Some(name),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    AtMost,
    Below,
    AtLeast,
    Above,
}

/// Expressions joined by comparisons, one fewer than they.
#[derive(Clone, Debug)]
pub struct Chain {
    pub members: Vec<Expr>,
    pub comparisons: Vec<Comparison>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Hypothesis {
    /// How messages name it, such as "(1.14)".
    pub label: Option<String>,
    pub chains: Vec<Chain>,
}

/// `for variable = first..last`.
#[derive(Clone, Debug)]
pub struct Loop {
    pub variable: Expr,
    pub first: Expr,
    pub last: Expr,
}

#[derive(Clone, Debug, Default)]
pub struct Claim {
    pub id: String,
    /// The relations, without the clauses.
    pub span: Span,
    pub chains: Vec<Chain>,
    pub hypotheses: Vec<Hypothesis>,
    pub loops: Vec<Loop>,
    pub budget: Option<Expr>,
    pub citation: Option<String>,
    pub title: Option<String>,
    /// What is wrong with a statement that is known to be false as printed.
    pub erratum: Option<String>,
    /// Parameters at which an erratum shows.
    pub exposed_at: Vec<(String, Rational)>,
    /// How many definitions come before it.
    pub visible: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Script {
    pub name: String,
    pub source: String,
    pub definitions: Vec<Definition>,
    pub claims: Vec<Claim>,
    pub statements: Vec<Span>,
}

impl Script {
    /// The text of a span on one line, without comments.
    pub fn text(&self, span: Span) -> String {
        let lines = self.source[span.start..span.end].lines().map(without_comment);
        lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    /// The message under its place, with the line quoted and the span underlined.
    pub fn error(&self, Fault { span, message }: Fault) -> Error {
        const CONTEXT: usize = 60;
        let line_start = self.source[..span.start].rfind('\n').map_or(0, |place| place + 1);
        let line_end =
            self.source[span.start..].find(['\n', '\r']).map_or(self.source.len(), |place| span.start + place);
        let before: Vec<char> = self.source[line_start..span.start].chars().map(printable).collect();
        let marked: String =
            self.source[span.start..span.end.min(line_end)].chars().take(CONTEXT).map(printable).collect();
        let rest: String = self.source[span.start..line_end].chars().take(2 * CONTEXT).map(printable).collect();
        let lead: String = before[before.len().saturating_sub(CONTEXT)..].iter().collect();
        let width = |text: &str| text.chars().filter_map(UnicodeWidthChar::width).sum::<usize>();
        let line = self.source[..line_start].matches('\n').count() + 1;
        let underline = " ".repeat(width(&lead)) + &"^".repeat(width(&marked).max(1));
        Error::new(format!("{}:{line}:{}: {message}\n  | {lead}{rest}\n  | {underline}", self.name, before.len() + 1))
    }

    /// The definitions that some expressions use, directly or not, in the order written.
    pub fn definitions_behind<'a>(&'a self, roots: impl IntoIterator<Item = &'a Expr>) -> Vec<&'a Definition> {
        let mut used = vec![false; self.definitions.len()];
        let mut pending: Vec<&Expr> = roots.into_iter().collect();
        while let Some(expr) = pending.pop() {
            pending.extend(&expr.args);
            if let Some(place) =
                self.definitions.iter().position(|definition| Some(definition.name.as_str()) == expr.name())
                && !std::mem::replace(&mut used[place], true)
            {
                pending.push(&self.definitions[place].body);
            }
        }
        self.definitions.iter().zip(used).filter_map(|(definition, used)| used.then_some(definition)).collect()
    }
}

fn without_comment(line: &str) -> &str {
    let is_outside_quotes = |place: usize| line[..place].matches('"').count().is_multiple_of(2);
    line.match_indices('#').find(|&(place, _)| is_outside_quotes(place)).map_or(line, |(place, _)| &line[..place])
}

impl Claim {
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let chains = self.hypotheses.iter().flat_map(|hypothesis| &hypothesis.chains).chain(&self.chains);
        chains.flat_map(|chain| &chain.members).chain(&self.budget)
    }
}
