//! Looks up names and checks shapes, before anything is computed.
//!
//! A definition stands for its text: `let K = P'*D*P` means the P of the place where K is used.

use std::collections::HashMap;
use std::sync::Arc;

use num_traits::{Signed, ToPrimitive, Zero};

use super::builtins::{self, ATOMS, Atom, FUNCTIONS, Uses};
use super::syntax::{Binary, Chain, Claim, Comparison, Expr, Fault, Form, Script, Span, fault};
use super::tree::{Checked, Link, Node, Op, Range, Relation, SCALAR, Shape, describe_shape};
use crate::arith::{Enclosure, integer};
use crate::error::excerpt;
use crate::limits;
use crate::problem::{Kind, Problem};
use crate::settings::Order;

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
        self.name(name, Span::default(), &Names { bound: Vec::new(), visible: self.script.definitions.len() })
    }

    pub fn claim(&mut self, claim: &'a Claim) -> Resolved<Checked> {
        if let Some(definition) =
            self.script.definitions[..claim.visible].iter().find(|definition| builtins::is_reserved(&definition.name))
        {
            return fault(definition.span, format!("`{}` is a built-in name; choose another", definition.name));
        }
        self.steps = 0;
        let mut names = Names { bound: Vec::new(), visible: claim.visible };
        let mut hypotheses = Vec::new();
        for hypothesis in &claim.hypotheses {
            for link in self.links(&hypothesis.chains, &names)? {
                if link.uses().any(Uses::UNKNOWNS | Uses::PERMUTATION) || matches!(link.relation, Relation::Series(_)) {
                    return fault(
                        link.span,
                        "a hypothesis is about the problem alone, so it cannot use v, x, r1, rho, O(…) or a free permutation",
                    );
                }
                hypotheses.push((link, hypothesis.label.clone()));
            }
        }
        let budget = claim.budget.as_ref().map(|budget| self.fixed_number(budget, &names, "a budget")).transpose()?;
        let mut ranges = Vec::new();
        for range in &claim.loops {
            let [first, last] =
                [&range.first, &range.last].map(|end| self.fixed_number(end, &names, "the end of a range"));
            let (first, last, variable) = (first?, last?, self.bind(&range.variable, &mut names)?);
            ranges.push(Range { name: range.variable.name().unwrap_or_default().into(), variable, first, last });
        }
        let links = self.links(&claim.chains, &names)?;
        if let Some(second) = links.iter().filter(|link| link.uses().any(Uses::R)).nth(1) {
            return fault(second.span, "r1 may appear in only one comparison of a claim");
        }
        Ok(Checked { links, hypotheses, ranges, budget })
    }

    fn fixed_number(&mut self, expr: &'a Expr, names: &Names<'a>, what: &str) -> Resolved {
        let node = self.number(expr, names, what)?;
        if node.uses.any(Uses::PERMUTATION) {
            fault(expr.span, format!("{what} cannot depend on the permutation"))
        } else {
            Ok(node)
        }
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

    fn links(&mut self, chains: &'a [Chain], names: &Names<'a>) -> Resolved<Vec<Link>> {
        let mut links = Vec::new();
        for chain in chains {
            for (place, &comparison) in chain.comparisons.iter().enumerate() {
                // In `low <= X <= high` the subject is X.
                let subject_is_first = place > 0 || chain.comparisons.len() == 1 || comparison == Comparison::Equal;
                links.push(self.link(
                    &chain.members[place],
                    comparison,
                    &chain.members[place + 1],
                    subject_is_first,
                    names,
                )?);
            }
        }
        Ok(links)
    }

    fn link(
        &mut self,
        first: &'a Expr,
        comparison: Comparison,
        second: &'a Expr,
        subject_is_first: bool,
        names: &Names<'a>,
    ) -> Resolved<Link> {
        let span = first.span.to(second.span);
        let (second_body, order) =
            if comparison == Comparison::Equal { split_remainder(second)? } else { (Some(second), None) };
        if order.is_some() && self.meaningless.any(Uses::EPS) {
            return fault(second.span, format!("`O(eps)` has no meaning for {}", self.problem_kind));
        }
        let first = self.expression(first, names)?;
        let second = match second_body {
            Some(body) => self.expression(body, names)?,
            None => Arc::new(Node::new(Op::Number(integer(0)), Vec::new(), SCALAR, span)),
        };
        let (first, second) = (widen_zero(&first, second.shape), widen_zero(&second, first.shape));
        if first.shape != second.shape {
            return fault(
                span,
                format!(
                    "cannot compare {} with {}{}",
                    describe_shape(first.shape),
                    describe_shape(second.shape),
                    identity_hint(&first, &second)
                ),
            );
        }
        let relation = match comparison {
            Comparison::Equal => order.map_or(Relation::Equal, Relation::Series),
            _ if first.shape.0 != first.shape.1 => {
                return fault(
                    span,
                    format!(
                        "an inequality compares numbers or symmetric matrices, not {}; `for i = 1..n` compares entries",
                        describe_shape(first.shape)
                    ),
                );
            }
            _ => Relation::AtMost { strict: matches!(comparison, Comparison::Below | Comparison::Above) },
        };
        if relation != (Relation::AtMost { strict: false }) && (first.uses | second.uses).any(Uses::RHO | Uses::R) {
            return fault(span, "`rho` and `r1` belong in an inequality with `<=` or `>=`");
        }
        Ok(match comparison {
            Comparison::AtLeast | Comparison::Above => {
                Link { left: second, right: first, relation, subject_is_left: !subject_is_first, span }
            }
            _ => Link { left: first, right: second, relation, subject_is_left: subject_is_first, span },
        })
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
        let shape = shape_of(expr, &args)?;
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

    fn apply(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved {
        let (callee, args) = (&expr.args[0], &expr.args[1..]);
        let name = callee.name().filter(|name| names.bound.iter().all(|(bound, _)| bound != name)).unwrap_or_default();
        let node = match (self.visible_definition(name, names), name) {
            (Some(place), _) if !self.script.definitions[place].parameters.is_empty() => {
                return self.expand(place, expr, names);
            }
            (None, "sum" | "prod") => self.fold(name == "prod", expr, names)?,
            (None, "O") => return fault(expr.span, "`O(eps^k)` can only be the last term on the right of `==`"),
            (None, "rate") => match Order::ALL
                .into_iter()
                .find(|order| args.len() == 1 && args[0].name() == Some(&order.to_string().replace('-', "_")))
            {
                Some(order) => Node::new(Op::Atom(Atom::Rate(order)), Vec::new(), SCALAR, expr.span),
                None => return fault(expr.span, "`rate` takes one of rpcd, rcd, ccd and rcd_weighted"),
            },
            (None, _) if let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) => {
                use builtins::Function::{Abar, Pi, Step, Unit};
                let args = match args {
                    [index] if matches!(function, Unit | Step | Pi | Abar) => {
                        vec![self.number(index, names, "an index")?]
                    }
                    _ => self.each(args, names)?,
                };
                let shapes: Vec<Shape> = args.iter().map(|arg| arg.shape).collect();
                let given =
                    || shapes.iter().take(5).map(|&shape| describe_shape(shape)).collect::<Vec<_>>().join(" and ");
                let shape = function
                    .shape(&shapes, self.n)
                    .or_else(|wanted| fault(expr.span, format!("`{name}` takes {wanted}, but is given {}", given())))?;
                Node::new(Op::Call(function), args, shape, expr.span)
            }
            _ => self.index(expr, names)?,
        };
        Ok(Arc::new(node))
    }

    fn expand(&mut self, place: usize, call: &'a Expr, names: &Names<'a>) -> Resolved {
        let definition = &self.script.definitions[place];
        let args = self.each(&call.args[1..], names)?;
        if args.len() != definition.parameters.len() {
            return fault(
                call.span,
                format!(
                    "`{}` takes {} argument(s), but is given {}",
                    excerpt(&definition.name),
                    definition.parameters.len(),
                    args.len()
                ),
            );
        }
        let bound = definition
            .parameters
            .iter()
            .zip(args)
            .map(|(parameter, arg)| Ok((free_name(parameter)?, arg)))
            .collect::<Resolved<_>>()?;
        self.expression(&definition.body, &Names { bound, visible: place })
    }

    fn fold(&mut self, product: bool, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let [_, variable, first, last, body] = expr.args.as_slice() else {
            return fault(
                expr.span,
                "`sum` and `prod` take a variable, its first and last value and a term, as in `sum(k, 1, n, d(k))`",
            );
        };
        let (first, last) =
            (self.number(first, names, "the end of a range")?, self.number(last, names, "the end of a range")?);
        let mut inner = names.clone();
        let variable = self.bind(variable, &mut inner)?;
        let body = self.expression(body, &inner)?;
        let shape = body.shape;
        if product && shape.0 != shape.1 {
            return fault(
                expr.span,
                format!("`prod` multiplies numbers or square matrices, not {}", describe_shape(shape)),
            );
        }
        Ok(Node::new(Op::Fold { variable, product }, vec![first, last, body], shape, expr.span))
    }

    fn index(&mut self, expr: &'a Expr, names: &Names<'a>) -> Resolved<Node> {
        let mut args = vec![self.expression(&expr.args[0], names)?];
        let shape = args[0].shape;
        match (shape, expr.args.len() - 1) {
            (SCALAR, _) => return fault(expr.span, "a number has no entries; a product needs its `*`"),
            ((_, 1) | (1, _), 1) | (_, 2) => {}
            (_, count) => {
                return fault(
                    expr.span,
                    format!(
                        "{} is given {count} indices; write X(i,j) for an entry, or `*` for a product",
                        describe_shape(shape)
                    ),
                );
            }
        }
        for index in &expr.args[1..] {
            args.push(self.number(index, names, "an index")?);
        }
        Ok(Node::new(Op::Index, args, SCALAR, expr.span))
    }
}

/// The names that this kind of problem lacks.
pub fn meaningless(problem: &Problem) -> Uses {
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

fn shape_of(expr: &Expr, args: &[Arc<Node>]) -> Resolved<Shape> {
    let (left, right) = (args.first().map_or(SCALAR, |arg| arg.shape), args.last().map_or(SCALAR, |arg| arg.shape));
    let mismatch = |verb: &str, joint: &str, hint: &str| {
        fault(expr.span, format!("cannot {verb} {} {joint} {}{hint}", describe_shape(left), describe_shape(right)))
    };
    match expr.form {
        Form::Transpose => Ok((left.1, left.0)),
        Form::Literal { columns } => match args.iter().zip(&expr.args).find(|(arg, _)| arg.shape != SCALAR) {
            Some((arg, entry)) => {
                fault(entry.span, format!("an entry must be a number, but this is {}", describe_shape(arg.shape)))
            }
            None if columns.max(args.len() / columns) > limits::DENSE_N => {
                fault(expr.span, format!("a literal is limited to {} rows and columns", limits::DENSE_N))
            }
            None => Ok((args.len() / columns, columns)),
        },
        Form::Binary(Binary::Add) if left != right => mismatch("add", "and", identity_hint(&args[0], &args[1])),
        Form::Binary(Binary::Subtract) if left != right => {
            mismatch("take the difference of", "and", identity_hint(&args[0], &args[1]))
        }
        Form::Binary(Binary::Multiply) if left == SCALAR => Ok(right),
        Form::Binary(Binary::Multiply) if right != SCALAR && left.1 == right.0 => Ok((left.0, right.1)),
        Form::Binary(Binary::Multiply) if right != SCALAR => {
            mismatch("multiply", "by", "; is a transpose `'` missing?")
        }
        Form::Binary(Binary::Divide) if right != SCALAR => mismatch("divide", "by", "; write `inv(…)` for an inverse"),
        Form::Binary(Binary::Power) if left.0 != left.1 => {
            fault(expr.span, format!("{} has no powers", describe_shape(left)))
        }
        Form::Binary(Binary::Power) if matches!(&args[1].op, Op::Number(power) if power.abs() > integer(limits::POWER)) => {
            fault(expr.args[1].span, format!("this exponent is past the limit of {}", limits::POWER))
        }
        _ => Ok(left),
    }
}

fn identity_hint(a: &Node, b: &Node) -> &'static str {
    let is_matrix = |node: &Node| node.shape.0 == node.shape.1;
    if (a.shape == SCALAR || b.shape == SCALAR) && is_matrix(a) && is_matrix(b) {
        "; multiply the number by `I` or `J`"
    } else {
        ""
    }
}

/// A written 0 stands for the zero of any shape.
fn widen_zero(node: &Arc<Node>, shape: Shape) -> Arc<Node> {
    match &node.op {
        Op::Number(value) if value.is_zero() => Arc::new(Node::new(node.op.clone(), Vec::new(), shape, node.span)),
        _ => node.clone(),
    }
}

/// Takes `b + O(eps^k)` apart.
fn split_remainder(expr: &Expr) -> Resolved<(Option<&Expr>, Option<u32>)> {
    let (body, last) = match expr.form {
        Form::Binary(Binary::Add | Binary::Subtract) => (Some(&expr.args[0]), &expr.args[1]),
        _ => (None, expr),
    };
    if !matches!(last.form, Form::Apply) || last.args[0].name() != Some("O") {
        return Ok((Some(expr), None));
    }
    let order = match &last.args[1..] {
        [eps] if eps.name() == Some("eps") => Some(1),
        [Expr { form: Form::Binary(Binary::Power), args, .. }] if args[0].name() == Some("eps") => {
            match &args[1].form {
                Form::Number(order) if order.is_integer() => order.to_u32(),
                _ => None,
            }
        }
        _ => None,
    };
    match order {
        Some(order @ 1..=limits::SERIES_ORDER) => Ok((body, Some(order))),
        _ => fault(
            last.span,
            format!(
                "write `O(eps)` or `O(eps^k)` with k from 1 to the limit of {}; it counts δ and ε together",
                limits::SERIES_ORDER
            ),
        ),
    }
}
