//! Looks up names and checks shapes, before anything is computed.
//!
//! A definition sees the names that were defined before it. Only the permutation is not its own:
//! `let K = P'*D*P` means the P of the place where K is used.

mod calls;
mod relations;
mod shapes;

use std::collections::HashMap;
use std::sync::Arc;

use super::builtins::{self, ATOMS, Uses};
use super::syntax::{Binary, Expr, Fault, Form, Script, Span, fault};
use super::tree::{Node, Op, SCALAR, describe_shape};
use crate::arith::Enclosure;
use crate::error::excerpt;
use crate::limits;
use crate::model::{Kind, Problem};

type Resolved<T = Arc<Node>> = Result<T, Fault>;

/// What a caller puts in place of names in the text.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub numbers: Vec<(&'static str, Enclosure)>,
    /// Read the second definition wherever the first is named.
    pub alias: Option<(&'static str, &'static str)>,
}

/// The parameters and variables in force, and how many definitions can be seen.
#[derive(Clone)]
struct Names<'a> {
    bound: Vec<(&'a str, Arc<Node>)>,
    visible: usize,
}

pub struct Resolver<'a> {
    script: &'a Script,
    n: usize,
    /// Names that mean nothing for this problem.
    meaningless: Uses,
    problem_kind: &'static str,
    overrides: &'a Overrides,
    defined: HashMap<&'a str, usize>,
    shared: HashMap<(&'a str, bool), Arc<Node>>,
    steps: usize,
    recursion: usize,
}

impl<'a> Resolver<'a> {
    /// Allows every name, whatever the problem.
    pub fn new(script: &'a Script, n: usize, overrides: &'a Overrides) -> Self {
        let defined = script
            .definitions
            .iter()
            .enumerate()
            .map(|(place, definition)| (definition.name.as_str(), place))
            .collect();
        Self {
            script,
            n,
            meaningless: Uses::NOTHING,
            problem_kind: "",
            overrides,
            defined,
            shared: HashMap::new(),
            steps: 0,
            recursion: 0,
        }
    }

    pub fn for_problem(script: &'a Script, problem: &Problem, overrides: &'a Overrides) -> Self {
        let problem_kind = if matches!(problem.kind, Kind::General) { "a general matrix" } else { "B_u of (1.12)" };
        Self { meaningless: meaningless(problem), problem_kind, ..Self::new(script, problem.n(), overrides) }
    }

    /// A definition without parameters, by name.
    pub fn definition(&mut self, name: &'a str) -> Resolved {
        self.steps = 0;
        self.name(name, Span::default(), &Names { bound: Vec::new(), visible: self.script.definitions.len() })
    }

    /// An index, an exponent or the like.
    fn number(&mut self, expr: &'a Expr, names: &Names<'a>, what: &str) -> Resolved {
        let node = self.expression(expr, names)?;
        if node.shape != SCALAR {
            return fault(expr.span, format!("{what} must be a number, but this is {}", describe_shape(node.shape)));
        }
        if node.uses.any(Uses::UNKNOWNS) {
            return fault(expr.span, format!("{what} cannot depend on v, x, r1 or rho"));
        }
        Ok(node)
    }

    fn bind(&mut self, variable: &'a Expr, names: &mut Names<'a>) -> Resolved<usize> {
        self.steps += 1;
        let node = Arc::new(Node::new(Op::Local(self.steps), Vec::new(), SCALAR, variable.span));
        names.bound.push((free_name(variable)?, node));
        Ok(self.steps)
    }

    fn expression(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved {
        self.steps += 1;
        self.recursion += 1;
        let too_large = || {
            fault(
                expr.span,
                format!(
                    "with its definitions written out, this is past the limit of {} operations or {} levels",
                    limits::EXPRESSION_SIZE,
                    limits::EXPRESSION_DEPTH
                ),
            )
        };
        if self.steps > limits::EXPRESSION_SIZE || self.recursion > limits::EXPRESSION_DEPTH {
            return too_large();
        }
        let node = self.dispatch(expr, names)?;
        self.recursion -= 1;
        if node.size > limits::EXPRESSION_SIZE || node.depth > limits::EXPRESSION_DEPTH {
            too_large()
        } else {
            Ok(node)
        }
    }

    fn dispatch(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved {
        let (op, args) = match &expr.form {
            Form::Name(name) => return self.name(name, expr.span, names),
            Form::Apply => return self.apply(expr, names),
            Form::Number(value) => (Op::Number(value.clone()), Vec::new()),
            Form::Binary(Binary::Power) if expr.args[1].name() == Some("T") => {
                return fault(expr.args[1].span, "a transpose is written `'`; `T` is the epoch matrix");
            }
            Form::Binary(Binary::Power) => (
                Op::Binary(Binary::Power),
                vec![self.expression(&expr.args[0], names)?, self.number(&expr.args[1], names, "an exponent")?],
            ),
            Form::Binary(operator) => (Op::Binary(*operator), self.each(&expr.args, names)?),
            Form::Negate => (Op::Negate, self.each(&expr.args, names)?),
            Form::Transpose => (Op::Transpose, self.each(&expr.args, names)?),
            Form::Expectation => (Op::Expectation, self.each(&expr.args, names)?),
            Form::Literal { .. } => (Op::Literal, self.each(&expr.args, names)?),
        };
        let shape = shapes::shape_of(expr, &args)?;
        Ok(Arc::new(Node::new(op, args, shape, expr.span)))
    }

    fn each(&mut self, exprs: &'a [Expr], names: &Names<'a>) -> Resolved<Vec<Arc<Node>>> {
        exprs.iter().map(|expr| self.expression(expr, names)).collect()
    }

    fn visible_definition(&self, name: &str, names: &Names) -> Option<usize> {
        self.defined.get(name).copied().filter(|&place| place < names.visible)
    }

    fn name(&mut self, name: &'a str, span: Span, names: &Names<'a>) -> Resolved {
        if let Some((_, node)) = names.bound.iter().rev().find(|(bound, _)| *bound == name) {
            return Ok(node.clone());
        }
        let name = self.overrides.alias.filter(|(from, _)| *from == name).map_or(name, |(_, to)| to);
        let place = self.visible_definition(name, names);
        if let Some(node) = self.shared.get(&(name, place.is_some())) {
            return Ok(node.clone());
        }
        let node = if let Some((_, value)) = self.overrides.numbers.iter().find(|(given, _)| *given == name) {
            Node::new(Op::Given(value.clone()), Vec::new(), SCALAR, span)
        } else if let Some(place) = place.filter(|&place| self.script.definitions[place].parameters.is_empty()) {
            Arc::unwrap_or_clone(
                self.expression(&self.script.definitions[place].body, &Names { bound: Vec::new(), visible: place })?,
            )
        } else if let (None, Some(&(_, atom))) = (place, ATOMS.iter().find(|(known, _)| *known == name)) {
            if atom.uses().any(self.meaningless) {
                return fault(
                    span,
                    format!(
                        "`{name}` has no meaning for {}: it belongs to the paper's family (1.13)",
                        self.problem_kind
                    ),
                );
            }
            Node::new(Op::Atom(atom), Vec::new(), atom.shape(self.n), span)
        } else {
            return fault(span, self.unknown(name, place.is_some(), names));
        };
        let node = Arc::new(Node { named: true, ..node });
        self.shared.insert((name, place.is_some()), node.clone());
        Ok(node)
    }

    fn unknown(&self, name: &str, is_function: bool, names: &Names) -> String {
        if is_function || builtins::all_names().any(|known| known == name) {
            return format!("`{name}` is a function and needs its arguments, as in `{name}(…)`");
        }
        if self.defined.contains_key(name) {
            return format!("`{}` is used before its definition is complete", excerpt(name));
        }
        let defined = self.script.definitions[..names.visible].iter().map(|definition| definition.name.as_str());
        let known = builtins::all_names().chain(defined).chain(names.bound.iter().map(|(bound, _)| *bound));
        let hint = builtins::suggestion(name, known).map(|meant| format!("; did you mean `{meant}`?"));
        format!("unknown name `{}`{}", excerpt(name), hint.unwrap_or_default())
    }
}

/// The names that this kind of problem lacks.
fn meaningless(problem: &Problem) -> Uses {
    match problem.kind {
        Kind::Paper(_) => Uses::NOTHING,
        Kind::Scaled { .. } => Uses::EPS | Uses::D,
        Kind::General => Uses::FAMILY,
    }
}

fn free_name(variable: &Expr) -> Resolved<&str> {
    match variable.name() {
        Some(name) if builtins::is_reserved(name) => {
            fault(variable.span, format!("`{name}` is a built-in name; choose another"))
        }
        Some(name) => Ok(name),
        None => fault(variable.span, "expected the name of a variable"),
    }
}
