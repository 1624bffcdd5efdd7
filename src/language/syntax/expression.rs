//! The grammar of expressions and of chains of comparisons.

use super::lexer::{Token, TokenKind};
use super::{Binary, Comparison, ComparisonChain, Expr, ExprKind, Span};
use crate::language::hints;
use crate::language::mistake::{Hint, Limit, LocatedMistake, Missing, Mistake, fault};
use crate::limits;

/// Reads tokens that end with `TokenKind::End`.
pub struct Parser<'a> {
    pub tokens: &'a [Token],
    pub place: usize,
    /// Whether the innermost bracket is a matrix literal.
    in_literal: bool,
    /// Signs and powers nest without brackets.
    recursion: usize,
}

pub type Parsed<T> = Result<T, LocatedMistake>;

const COMPARISONS: [(&str, Comparison); 5] = [
    ("==", Comparison::Equal),
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("<", Comparison::Below),
    (">", Comparison::Above),
];

fn build(form: ExprKind, args: Vec<Expr>, span: Span) -> Parsed<Expr> {
    let depth = 1 + args.iter().map(|arg| arg.depth).max().unwrap_or(0);
    if depth > limits::EXPRESSION_DEPTH {
        fault(span, Mistake::PastLimit(Limit::Depth))
    } else {
        Ok(Expr { form, args, span, depth })
    }
}

fn binary(operator: Binary, left: Expr, right: Expr) -> Parsed<Expr> {
    let span = left.span.to(right.span);
    build(ExprKind::Binary(operator), vec![left, right], span)
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [Token]) -> Self {
        Self { tokens, place: 0, in_literal: false, recursion: 0 }
    }

    pub fn peek(&self) -> &'a Token {
        &self.tokens[self.place]
    }

    pub fn last_span(&self) -> Span {
        self.tokens[self.place - 1].span
    }

    /// Takes the next token if it is this sign or word.
    pub fn take(&mut self, wanted: &str) -> bool {
        let found = match &self.peek().kind {
            TokenKind::Sign(sign) => *sign == wanted,
            TokenKind::Name(name) => name == wanted,
            _ => false,
        };
        self.place += usize::from(found);
        found
    }

    pub fn require(&mut self, wanted: &'static str) -> Parsed<()> {
        if self.take(wanted) { Ok(()) } else { self.unexpected(Missing::Token(wanted)) }
    }

    /// Whether the rest of the statement compares anything.
    pub fn has_comparison_ahead(&self) -> bool {
        let mut rest = self.tokens[self.place..].iter().take_while(|token| token.kind != TokenKind::End);
        rest.any(|token| COMPARISONS.iter().any(|(sign, _)| token.kind == TokenKind::Sign(sign)))
    }

    pub fn unexpected<T>(&self, wanted: Missing) -> Parsed<T> {
        let last = self.place.checked_sub(1).map(|place| &self.tokens[place].kind);
        let follows_value =
            matches!(last, Some(TokenKind::Name(_) | TokenKind::Number(_) | TokenKind::Sign(")" | "]" | "'")));
        let of_word = |kind: &TokenKind| if let TokenKind::Name(word) = kind { hints::for_word(word) } else { None };
        let hint = match &self.peek().kind {
            next if let Some(hint) = of_word(next) => Some(Hint::OfWord(hint)),
            TokenKind::Name(_) | TokenKind::Number(_) if let Some(hint) = last.and_then(of_word) => {
                Some(Hint::OfWord(hint))
            }
            TokenKind::End => Some(Hint::Indent),
            TokenKind::Sign("=") => Some(Hint::DoubleEquals),
            TokenKind::Sign("[") if follows_value => Some(Hint::RoundBrackets),
            TokenKind::Name(_) | TokenKind::Number(_) if self.in_literal => Some(Hint::Separators),
            TokenKind::Name(_) | TokenKind::Number(_) if follows_value => Some(Hint::Star),
            _ => None,
        };
        fault(self.peek().span, Mistake::Expected(wanted, hint))
    }

    /// One or more of something, with a separator between them.
    pub fn list<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn name(&mut self) -> Parsed<Expr> {
        let Token { kind: TokenKind::Name(name), span } = self.peek() else { return self.unexpected(Missing::Name) };
        self.place += 1;
        build(ExprKind::Name(name.clone()), Vec::new(), *span)
    }

    /// The text of a name.
    pub fn word(&mut self) -> Parsed<String> {
        Ok(self.name()?.name().unwrap_or_default().into())
    }

    pub fn chain(&mut self) -> Parsed<ComparisonChain> {
        let mut chain = ComparisonChain { members: vec![self.expression()?], comparisons: Vec::new() };
        while let Some((_, comparison)) = COMPARISONS.into_iter().find(|(sign, _)| self.take(sign)) {
            chain.comparisons.push(comparison);
            chain.members.push(self.expression()?);
        }
        if chain.comparisons.is_empty() { self.unexpected(Missing::Comparison) } else { Ok(chain) }
    }

    pub fn expression(&mut self) -> Parsed<Expr> {
        let mut sum = self.product()?;
        while let Some((_, operator)) =
            [("+", Binary::Add), ("-", Binary::Subtract)].into_iter().find(|(sign, _)| self.take(sign))
        {
            let sign = self.last_span();
            if self.in_literal && sum.span.end < sign.start && sign.end == self.peek().span.start {
                return fault(sign, Mistake::AmbiguousSign);
            }
            sum = binary(operator, sum, self.product()?)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed<Expr> {
        let mut product = self.signed(true)?;
        while let Some((_, operator)) =
            [("*", Binary::Multiply), ("/", Binary::Divide)].into_iter().find(|(sign, _)| self.take(sign))
        {
            product = binary(operator, product, self.signed(true)?)?;
        }
        Ok(product)
    }

    /// An exponent takes no transpose, so that `X^2'` transposes the square.
    fn signed(&mut self, transposable: bool) -> Parsed<Expr> {
        let start = self.peek().span;
        self.recursion += 1;
        if self.recursion > 2 * limits::NESTING {
            return fault(start, Mistake::PastLimit(Limit::Nesting));
        }
        let value = if self.take("-") {
            let operand = self.signed(transposable)?;
            let span = start.to(operand.span);
            build(ExprKind::Negate, vec![operand], span)
        } else if self.take("+") {
            self.signed(transposable)
        } else {
            self.postfix(transposable)
        };
        self.recursion -= 1;
        value
    }

    fn postfix(&mut self, transposable: bool) -> Parsed<Expr> {
        let mut value = self.primary()?;
        loop {
            let start = value.span;
            value = if transposable && self.take("'") {
                build(ExprKind::Transpose, vec![value], start.to(self.last_span()))?
            } else if self.take("^") {
                binary(Binary::Power, value, self.signed(false)?)?
            } else if self.take("(") {
                let mut args = self.bracketed(false, ")", |parser| parser.list(",", Self::argument))?;
                args.insert(0, value);
                build(ExprKind::Apply, args, start.to(self.last_span()))?
            } else {
                return Ok(value);
            };
        }
    }

    /// An expression, or a range of indices.
    fn argument(&mut self) -> Parsed<Expr> {
        if self.take(":") {
            return build(ExprKind::Range, Vec::new(), self.last_span());
        }
        let first = self.expression()?;
        if !(self.take(":") || self.take("..")) {
            return Ok(first);
        }
        let last = self.expression()?;
        let span = first.span.to(last.span);
        build(ExprKind::Range, vec![first, last], span)
    }

    fn bracketed<T>(
        &mut self,
        is_literal: bool,
        close: &'static str,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.in_literal, is_literal);
        let value = inside(self)?;
        self.require(close)?;
        self.in_literal = outer;
        Ok(value)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let Token { kind, span: start } = self.peek();
        match kind {
            TokenKind::Number(value) => {
                self.place += 1;
                build(ExprKind::Number(value.clone()), Vec::new(), *start)
            }
            TokenKind::Name(name) if self.tokens[self.place + 1].kind == TokenKind::Sign("[") => {
                let over_permutations = match name.as_str() {
                    "E" => ExprKind::Expectation,
                    "min" | "max" => ExprKind::Extreme { greatest: name == "max" },
                    _ => return self.name(),
                };
                self.place += 2;
                let body = self.bracketed(false, "]", Self::expression)?;
                build(over_permutations, vec![body], start.to(self.last_span()))
            }
            TokenKind::Name(_) => self.name(),
            _ if self.take("(") => {
                let inner = self.bracketed(false, ")", Self::expression)?;
                Ok(Expr { span: start.to(self.last_span()), ..inner })
            }
            _ if self.take("[") => {
                let rows =
                    self.bracketed(true, "]", |parser| parser.list(";", |parser| parser.list(",", Self::expression)))?;
                let row_lengths = rows.iter().map(Vec::len).collect();
                build(ExprKind::Literal(row_lengths), rows.into_iter().flatten().collect(), start.to(self.last_span()))
            }
            _ => self.unexpected(Missing::Value),
        }
    }
}
