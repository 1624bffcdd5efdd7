//! The grammar of statements: `let`, `hypothesis`, and claims with their clauses.

use std::collections::{HashMap, HashSet};

use super::expression::{Parsed, Parser};
use super::lexer::{Kind, tokens};
use super::{Claim, Definition, Expr, Hypothesis, Loop, Script, Span, fault};
use crate::arith::Rational;
use crate::arith::number::parse_number;
use crate::error::{Result, bail, excerpt};
use crate::limits;

impl Script {
    /// `name` says in messages where the text came from.
    pub fn parse(name: &str, source: &str) -> Result<Self> {
        if source.len() > limits::CLAIM_FILE_BYTES {
            bail!("{name} is longer than the limit of {} MiB for claims", limits::CLAIM_FILE_BYTES >> 20);
        }
        let mut script = Self { name: name.into(), source: source.into(), ..Self::default() };
        script.read_statements().map_err(|fault| script.error(fault))?;
        Ok(script)
    }

    fn read_statements(&mut self) -> Parsed<()> {
        let tokens = tokens(&self.source)?;
        let mut parser = Parser::new(&tokens);
        let (mut hypotheses, mut names, mut ids) = (HashMap::new(), HashSet::new(), HashSet::new());
        while parser.place < tokens.len() {
            let start = parser.peek().span;
            let (is_new, what) = if parser.take("let") {
                let definition = definition(&mut parser, start)?;
                let is_new = names.insert(definition.name.clone());
                self.definitions.push(definition);
                (is_new, "name is already defined")
            } else if parser.take("hypothesis") {
                let name = parser.name()?.name().unwrap_or_default().to_string();
                let label = text(&mut parser).unwrap_or_else(|_| name.clone());
                parser.require(":")?;
                let hypothesis = Hypothesis { label: Some(label), chains: parser.list("and", Parser::chain)? };
                (hypotheses.insert(name, hypothesis).is_none(), "hypothesis is already defined")
            } else {
                let claim = self.claim(&mut parser, &hypotheses)?;
                let is_new = ids.insert(claim.id.clone());
                self.claims.push(claim);
                (is_new, "id belongs to an earlier claim")
            };
            if !is_new {
                return fault(
                    tokens[tokens.partition_point(|token| token.span.start <= start.start)].span,
                    format!("this {what}"),
                );
            }
            if parser.peek().kind != Kind::End {
                return parser.unexpected("an operator, a clause or the end of the statement");
            }
            self.statements.push(start.to(parser.last_span()));
            parser.place += 1;
        }
        Ok(())
    }

    fn claim(&self, parser: &mut Parser, hypotheses: &HashMap<String, Hypothesis>) -> Parsed<Claim> {
        let mut claim = Claim {
            id: format!("claim-{}", self.claims.len() + 1),
            visible: self.definitions.len(),
            ..Claim::default()
        };
        if parser.take("claim") {
            claim.id = text(parser).or_else(|_| parser.unexpected("a name for the claim"))?;
            if !parser.take(":") {
                return fault(parser.last_span(), "a claim starts with its name and a colon, as in `claim shift: …`");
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
                claim.erratum = Some(text(parser)?);
            } else if parser.take("budget") {
                claim.budget = Some(parser.expression()?);
            } else if parser.take("assume") {
                claim.hypotheses.extend(parser.list("and", |parser| assumption(parser, hypotheses))?);
            } else if parser.take("for") {
                claim.loops.extend(parser.list(",", range)?);
            } else if parser.take("exposed") {
                parser.require("at")?;
                claim.exposed_at = parser.list(",", |parser| self.parameter(parser))?;
            } else {
                return Ok(claim);
            }
        }
    }

    fn parameter(&self, parser: &mut Parser) -> Parsed<(String, Rational)> {
        let Some(name) = ["n", "delta", "eps"].into_iter().find(|name| parser.take(name)) else {
            return parser.unexpected("`n`, `delta` or `eps`");
        };
        parser.require("=")?;
        let span = parser.expression()?.span;
        let value = parse_number(&self.text(span)).or_else(|error| fault(span, error.to_string()))?;
        if name == "n" && !value.is_integer() {
            return fault(span, "n must be a whole number");
        }
        Ok((name.into(), value))
    }
}

fn text(parser: &mut Parser) -> Parsed<String> {
    let Kind::Text(text) = &parser.peek().kind else {
        return fault(parser.peek().span, "expected text in double quotes");
    };
    parser.place += 1;
    Ok(text.clone())
}

fn definition(parser: &mut Parser, start: Span) -> Parsed<Definition> {
    let name = parser.name()?;
    let mut parameters: Vec<Expr> = Vec::new();
    if parser.take("(") {
        parameters = parser.list(",", Parser::name)?;
        parser.require(")")?;
    }
    let mut seen = HashSet::new();
    if let Some(repeated) = parameters.iter().find(|parameter| !seen.insert(parameter.name())) {
        return fault(repeated.span, "this parameter is named twice");
    }
    parser.require("=")?;
    let body = parser.expression()?;
    Ok(Definition { name: name.name().unwrap_or_default().into(), span: start.to(body.span), parameters, body })
}

fn assumption(parser: &mut Parser, hypotheses: &HashMap<String, Hypothesis>) -> Parsed<Hypothesis> {
    if let Kind::Name(name) = &parser.peek().kind
        && !matches!(parser.tokens[parser.place + 1].kind, Kind::Sign(_))
    {
        parser.place += 1;
        return hypotheses.get(name).cloned().map_or_else(
            || fault(parser.last_span(), format!("no hypothesis `{}` is defined above", excerpt(name))),
            Ok,
        );
    }
    Ok(Hypothesis { label: None, chains: vec![parser.chain()?] })
}

fn range(parser: &mut Parser) -> Parsed<Loop> {
    let variable = parser.name()?;
    parser.require("=")?;
    let first = parser.expression()?;
    if !parser.take(":") {
        parser.require("..")?;
    }
    Ok(Loop { variable, first, last: parser.expression()? })
}
