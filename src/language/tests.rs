//! The grammar, and what the resolver finds of names, shapes and dependence.

use itertools::Itertools;

use super::mistake::Mistake;
use super::resolve::{Overrides, Resolver};
use super::syntax::{Binary, Expr, ExprKind, Script, Text};
use super::tree::{CheckedExpr, Op, Relation};
use super::uses::Uses;
use crate::arith::integer;
use crate::model::{Instance, Problem};

fn script(text: &str) -> crate::error::Result<Script> {
    Script::default().with_expressions(&Text { name: "test".into(), content: text.into() })
}

/// With every operation in brackets.
fn bracketed(expr: &Expr) -> String {
    let args = expr.args.iter().map(bracketed).collect_vec();
    let sign = |operator| match operator {
        Binary::Add => "+",
        Binary::Subtract => "-",
        Binary::Multiply => "*",
        Binary::Divide => "/",
        Binary::Power => "^",
    };
    match &expr.form {
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Name(name) => name.clone(),
        ExprKind::Binary(operator) => format!("({})", args.join(sign(*operator))),
        ExprKind::Negate => format!("(-{})", args[0]),
        ExprKind::Transpose => format!("({}')", args[0]),
        ExprKind::Apply => format!("{}({})", args[0], args[1..].join(",")),
        ExprKind::Range => args.join(":"),
        ExprKind::Extreme { greatest } => format!("{}[{}]", if *greatest { "max" } else { "min" }, args[0]),
        ExprKind::Expectation => format!("E[{}]", args[0]),
        ExprKind::Literal(_) => format!("[{}]", args.join(",")),
    }
}

fn parsed(text: &str) -> String {
    bracketed(&script(text).unwrap().wanted[0].expr)
}

fn instance(n: usize) -> Instance {
    Instance::of(&Problem::squared_norm(n).unwrap())
}

/// At n = 3.
fn resolved(text: &str) -> Result<CheckedExpr, Mistake> {
    let script = script(text).unwrap();
    Resolver::new(&script, &instance(3), &Overrides::default()).wanted(&script.wanted[0]).map_err(|at| *at.mistake)
}

#[test]
fn operators_bind_as_in_mathematics() {
    let cases = [
        ("a - b - c", "((a-b)-c)"),
        ("a/b*c", "((a/b)*c)"),
        ("a + b*c^2", "(a+(b*(c^2)))"),
        ("-a^2", "(-(a^2))"),
        ("a^b^c", "(a^(b^c))"),
        ("a^-1*b", "((a^(-1))*b)"),
        ("a^2'", "((a^2)')"),
        ("a*b'(1, 2:3)", "(a*(b')(1,2:3))"),
        ("E[a]*E", "(E[a]*E)"),
        ("1.5e2/.5", "(150/1/2)"),
    ];
    for (text, expected) in cases {
        assert_eq!(parsed(text), expected);
    }
    for text in ["2 a", "a +", "(a", "a)", "[1 -2]", "a[1]"] {
        assert!(script(text).is_err(), "{text}");
    }
}

#[test]
fn other_spellings_mean_the_same() {
    assert_eq!(parsed("δ·Xᵀ × Y′ − ε**2*Z’"), parsed("delta*X' * Y' - eps^2*Z'"));
    let comparisons = |text| script(text).unwrap().claims[0].chains[0].comparisons.clone();
    assert_eq!(comparisons("a ≤ b ⪯ c ≥ d ⪰ e"), comparisons("a <= b <= c >= d >= e"));
    assert!(script("a ÷ b").is_err());
}

#[test]
fn a_statement_goes_on_only_in_brackets_or_on_an_indented_line() {
    let count = |text| script(text).unwrap().wanted.len();
    assert_eq!([count("a\n  - b"), count("(a\n- b)"), count("[a; b] # c; d")], [1; 3]);
    assert_eq!([count("a\n- b"), count("a; - b")], [2; 2]);
}

#[test]
fn a_chain_becomes_links_with_the_smaller_side_on_the_left() {
    let script = script("3 >= 2 > 1").unwrap();
    let checked = Resolver::new(&script, &instance(3), &Overrides::default()).claim(&script.claims[0]).unwrap();
    let is = |op: &Op, value: i64| matches!(op, Op::Number(number) if *number == integer(value));
    let [first, second] = checked.links.as_slice() else { panic!("two comparisons") };
    assert!(is(&first.left.op, 2) && is(&first.right.op, 3) && first.relation == Relation::AtMost { strict: false });
    assert!(is(&second.left.op, 1) && is(&second.right.op, 2) && second.relation == Relation::AtMost { strict: true });
}

#[test]
fn shapes_are_found_before_any_value() {
    let cases = [("v'*A", (1, 3)), ("[A, 0; 0, 1]", (4, 4)), ("kron(v, J)", (9, 3)), ("A(2:n, :)", (2, 3))];
    for (text, shape) in cases {
        assert_eq!(resolved(text).unwrap().node.shape, shape, "{text}");
    }
    assert!(matches!(resolved("v*A"), Err(Mistake::Mismatch(..))));
    assert!(matches!(resolved("I + 1"), Err(Mistake::Mismatch(..))));
    assert!(matches!(resolved("[A, 1]"), Err(Mistake::BlockHeight { .. })));
}

#[test]
fn a_node_knows_what_it_depends_on() {
    let uses = |text, what| resolved(text).unwrap().node.uses.any(what);
    assert!(uses("let K = P*F; K + I", Uses::PERMUTATION) && uses("e(pi(1))", Uses::PERMUTATION));
    assert!(!uses("let K = P*F; E[K] + I", Uses::PERMUTATION) && !uses("M(I)", Uses::PERMUTATION));
    assert!(uses("M(I)", Uses::HESSIAN) && !uses("E[P]", Uses::HESSIAN));
    assert!(uses("eye(3)", Uses::SIZED) && uses("[zeros(n - 2), 1]", Uses::SIZED) && !uses("ones(n, 1)", Uses::SIZED));

    let sum = resolved("sum(k, 1, n, e(k))").unwrap().node;
    assert!(sum.is_closed() && !sum.args[2].is_closed());
}

#[test]
fn a_definition_sees_only_the_names_before_it() {
    assert!(resolved("let a = 1; let b = a; b").is_ok());
    assert!(matches!(resolved("let b = a; let a = 1; b"), Err(Mistake::UsedBeforeDefined(_))));
    assert!(matches!(resolved("let b = k; sum(k, 1, 2, b)"), Err(Mistake::Unknown { .. })));
    assert!(matches!(resolved("let n = 1; n"), Err(Mistake::Reserved(_))));
}

#[test]
fn only_the_uses_of_one_name_share_an_id() {
    let has_one_id = |text| resolved(text).unwrap().node.args.iter().map(|arg| arg.id).all_equal();
    assert!(has_one_id("let K = F*J; K + K"));
    assert!(!has_one_id("let K(X) = F*X; K(I) + K(J)"));
}
