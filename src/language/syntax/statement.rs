//! The grammar of statements, and of a claim's clauses.
//!
//! `param`, `problem` and `iteration` are keywords only where no relation could stand, since a
//! file may use them as names of its own.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::expression::{Parsed, Parser};
use super::lexer::{TokenKind, tokens};
use super::{Claim, Definition, Erratum, Expr, Hypothesis, IterationStatement, Loop, Param, Placed, Script, Span};
use crate::arith::number::read_number;
use crate::arith::{Enclosure, Rational};
use crate::error::excerpt;
use crate::language::mistake::{Declared, Missing, Mistake, Role, fault};
use crate::limits::DENSE_N;

const CLAUSES: [&str; 9] = ["cite", "title", "erratum", "remark", "budget", "assume", "for", "using", "exposed"];

type NamedHypotheses = HashMap<String, Hypothesis>;

impl Script {
    pub(super) fn read_statements(&mut self, start: usize, has_expressions: bool) -> Parsed<()> {
        let tokens = tokens(&self.source, start)?;
        let mut parser = Parser::new(&tokens);

        let (mut hypotheses, mut ids) = (NamedHypotheses::new(), HashSet::new());
        while parser.place < tokens.len() {
            let (start, second) = (parser.peek().span, &tokens[parser.place + 1]);
            let (visible, is_before_name) = (self.definitions.len(), matches!(second.kind, TokenKind::Name(_)));
            let is_relation = parser.has_comparison_ahead();
            let taken_name =
                matches!(&second.kind, TokenKind::Name(name) if self.defines(name)).then_some(Declared::Name);
            let repeated = if parser.take("let") {
                let definition = definition(&mut parser, start)?;
                self.places.insert(definition.name.clone(), visible);
                self.definitions.push(definition);
                taken_name
            } else if is_before_name && parser.take("param") {
                self.params.push(param(&mut parser, visible)?);
                taken_name
            } else if is_before_name && parser.take("iteration") {
                self.iterations.push(iteration(&mut parser, visible)?);
                taken_name
            } else if !is_relation && !self.defines("problem") && parser.take("problem") {
                parser.take("=");
                self.problem.replace(Placed { expr: parser.expression()?, visible }).map(|_| Declared::Problem)
            } else if parser.take("hypothesis") {
                let name = parser.word()?;
                let label = text(&mut parser).unwrap_or_else(|_| name.clone());
                parser.require(":")?;
                let hypothesis = Hypothesis { label: Some(label), chains: parser.list("and", Parser::chain)? };
                hypotheses.insert(name, hypothesis).map(|_| Declared::Hypothesis)
            } else if has_expressions && !is_relation {
                self.wanted.push(Placed { expr: parser.expression()?, visible });
                None
            } else {
                self.claims.push(self.claim(&mut parser, &hypotheses)?);
                self.claims.last().filter(|new| !ids.insert(new.id.clone())).map(|_| Declared::Claim)
            };
            if let Some(kind) = repeated {
                return fault(second.span, Mistake::Repeated(kind));
            }
            if parser.peek().kind != TokenKind::End {
                return parser.unexpected(Missing::EndOfStatement);
            }
            self.statements.push(start.to(parser.last_span()));
            parser.place += 1;
        }
        Ok(())
    }

    fn claim(&self, parser: &mut Parser, hypotheses: &NamedHypotheses) -> Parsed<Claim> {
        let mut claim = Claim {
            id: format!("claim-{}", self.claims.len() + 1),
            visible: self.definitions.len(),
            ..Claim::default()
        };
        if parser.take("claim") && !parser.take(":") {
            claim.id = text(parser).or_else(|_| parser.unexpected(Missing::ClaimName))?;
            if !parser.take(":") {
                return fault(parser.last_span(), Mistake::ClaimWithoutColon);
            }
        }
        let start = parser.peek().span;
        claim.chains = parser.list("and", Parser::chain)?;
        claim.span = start.to(parser.last_span());
        loop {
            if parser.take("cite") {
                claim.citation = Some(text(parser)?);
            } else if parser.take("title") {
                claim.title = Some(text(parser)?);
            } else if parser.take("erratum") {
                claim.erratum = Some(Erratum { note: text(parser)?, is_remark: false });
            } else if parser.take("remark") {
                claim.erratum = Some(Erratum { note: text(parser)?, is_remark: true });
            } else if parser.take("budget") {
                claim.budget = Some(parser.expression()?);
            } else if parser.take("assume") {
                claim.hypotheses.extend(parser.list("and", |parser| assumption(parser, hypotheses))?);
            } else if parser.take("for") {
                claim.loops.extend(parser.list(",", |parser| range(parser, &|token| self.ends_a_clause(token)))?);
            } else if parser.take("using") {
                claim.premises.extend(parser.list("and", |parser| self.premises(parser))?.concat());
            } else if parser.take("exposed") {
                parser.require("at")?;
                claim.exposed_at = parser.list(",", |parser| self.setting(parser))?;
            } else {
                claim.take_budget_from_comparisons();
                return Ok(claim);
            }
        }
    }

    /// A word that starts a clause does so only where the text has not made it a name.
    fn ends_a_clause(&self, token: &TokenKind) -> bool {
        match token {
            TokenKind::Name(word) => CLAUSES.contains(&word.as_str()) && !self.defines(word),
            _ => matches!(token, TokenKind::End | TokenKind::Sign(",")),
        }
    }

    /// The earlier claims that a quoted id names.
    fn premises(&self, parser: &mut Parser) -> Parsed<Vec<Arc<Claim>>> {
        let id = text(parser)?;
        let named: Vec<_> = self.claims.iter().filter(|claim| claim.is_named(&id)).cloned().map(Arc::new).collect();
        if named.is_empty() { fault(parser.last_span(), Mistake::UnknownPremise(excerpt(&id))) } else { Ok(named) }
    }

    /// `NAME = NUMBER`.
    fn setting(&self, parser: &mut Parser) -> Parsed<(String, Rational)> {
        let name = parser.word()?;
        parser.require("=")?;
        let span = parser.expression()?.span;
        let value = read_number(&self.text(span)).or_else(|bad| fault(span, Mistake::Number(bad)))?;
        if name == "n" && !value.is_integer() {
            let value = Box::new(Enclosure::point(value));
            return fault(span, Mistake::NotWhole { role: Role::Size, least: 2, most: DENSE_N as i64, value });
        }
        Ok((name, value))
    }
}

fn text(parser: &mut Parser) -> Parsed<String> {
    let TokenKind::Text(text) = &parser.peek().kind else {
        return fault(parser.peek().span, Mistake::Expected(Missing::Quotation, None));
    };
    parser.place += 1;
    Ok(text.clone())
}

fn definition(parser: &mut Parser, start: Span) -> Parsed<Definition> {
    let name = parser.word()?;
    let mut parameters: Vec<Expr> = Vec::new();
    if parser.take("(") {
        parameters = parser.list(",", Parser::name)?;
        parser.require(")")?;
    }
    let mut seen = HashSet::new();
    if let Some(repeated) = parameters.iter().find(|parameter| !seen.insert(parameter.name())) {
        return fault(repeated.span, Mistake::Repeated(Declared::Parameter));
    }
    parser.require("=")?;
    let body = parser.expression()?;
    Ok(Definition { name, span: start.to(body.span), parameters, body })
}

fn param(parser: &mut Parser, visible: usize) -> Parsed<Param> {
    let (span, name) = (parser.peek().span, parser.word()?);
    let default = if parser.take("=") { Some(parser.expression()?) } else { None };
    let range = if parser.take("in") { Some(interval(parser)?) } else { None };
    if default.is_none() && range.is_none() {
        return fault(span, Mistake::ParamWithoutValueOrRange);
    }
    Ok(Param { name, span, default, range, visible })
}

fn interval(parser: &mut Parser) -> Parsed<[(Expr, bool); 2]> {
    let bracket = |parser: &mut Parser, including: &str, excluding: &str| match parser.take(including) {
        true => Ok(true),
        false if parser.take(excluding) => Ok(false),
        false => parser.unexpected(Missing::Interval),
    };
    let (includes_lower, lower) = (bracket(parser, "[", "(")?, parser.expression()?);
    parser.require(",")?;
    let (upper, includes_upper) = (parser.expression()?, bracket(parser, "]", ")")?);
    Ok([(lower, includes_lower), (upper, includes_upper)])
}

fn iteration(parser: &mut Parser, visible: usize) -> Parsed<IterationStatement> {
    let (span, name) = (parser.peek().span, parser.word()?);
    parser.require("=")?;
    let step = parser.expression()?;
    let over = if parser.take("for") { Some(range(parser, &|_| false)?) } else { None };
    let closing = if parser.take("then") { Some(parser.expression()?) } else { None };
    Ok(IterationStatement { name, span, step, over, closing, visible })
}

fn assumption(parser: &mut Parser, hypotheses: &NamedHypotheses) -> Parsed<Hypothesis> {
    if let TokenKind::Name(name) = &parser.peek().kind
        && !matches!(parser.tokens[parser.place + 1].kind, TokenKind::Sign(_))
    {
        parser.place += 1;
        return hypotheses
            .get(name)
            .cloned()
            .map_or_else(|| fault(parser.last_span(), Mistake::UnknownHypothesis(excerpt(name))), Ok);
    }
    Ok(Hypothesis { label: None, chains: vec![parser.chain()?] })
}

/// A range is endless where `..` is followed by what passes the test.
fn range(parser: &mut Parser, is_end: &dyn Fn(&TokenKind) -> bool) -> Parsed<Loop> {
    let variable = parser.name()?;
    parser.require("=")?;
    let first = parser.expression()?;
    let is_endless = !parser.take(":") && parser.require("..").map(|()| is_end(&parser.peek().kind))?;
    let last = if is_endless { first.clone() } else { parser.expression()? };
    Ok(Loop { span: variable.span.to(parser.last_span()), variable, first, last, is_endless })
}
