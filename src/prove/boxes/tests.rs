//! Charts and covers against the values at points, and each form at the edge of its truth.

use std::sync::Arc;

use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::Signed;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::form::{Form, FormKind};
use super::goal::Spanning;
use super::*;
use crate::arith::{Rational, fraction, seeded};
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};
use crate::settings::Settings;

const X: Symbol = Symbol::Parameter(0);
const Y: Symbol = Symbol::Parameter(1);

fn meter() -> Meter {
    Meter::new(Settings::default().claim_budget())
}

/// From terms c·xⁱyʲ.
fn poly(terms: &[(i64, u32, u32)]) -> Poly {
    Poly::from_terms(terms.iter().map(|&(c, i, j)| (Monomial::new([(X, i), (Y, j)]), c.into())).collect())
}

fn random_poly(rng: &mut ChaCha8Rng) -> Poly {
    poly(&iproduct!(0..3, 0..3).map(|(i, j)| (rng.random_range(-9..=9), i, j)).collect_vec())
}

fn value(poly: &Poly, [x, y]: &[Rational; 2]) -> Rational {
    poly.at(&|symbol| if symbol == X { x.clone() } else { y.clone() })
}

/// 0 ≤ x ≤ y ≤ 2 and xy ≤ 1, where the first may be strict. The last is no bound, and only cuts the box.
fn region(is_open_at_zero: bool) -> Vec<Condition> {
    let closed = [poly(&[(1, 0, 1), (-1, 1, 0)]), poly(&[(2, 0, 0), (-1, 0, 1)]), poly(&[(1, 0, 0), (-1, 1, 1)])];
    let bounds = [Condition::bound(X, &integer(0), 1, is_open_at_zero), Condition::bound(Y, &integer(0), 1, false)];
    bounds.into_iter().chain(closed.map(|poly| Condition { poly, is_strict: false })).collect()
}

fn chart(is_open_at_zero: bool) -> Arc<Chart> {
    Arc::new(Chart::new(vec![X, Y], region(is_open_at_zero), Charting::Linear, &meter()).unwrap())
}

fn is_in_region(point: &[Rational; 2]) -> bool {
    region(false).iter().all(|condition| !value(&condition.poly, point).is_negative())
}

fn proves(chart: &Arc<Chart>, poly: Poly, is_strict: bool) -> bool {
    let meter = meter();
    is_proved(Goal::of_number(chart, poly, is_strict, Spanning::Unused, &meter).unwrap(), &meter).unwrap()
}

#[test]
fn a_chart_leads_into_the_region_and_keeps_signs() {
    let (chart, mut rng, mut outside) = (chart(false), seeded::stream(1, 0), 0);
    for in_box in iproduct!(0..=6, 0..=6).map(|(s, t)| [fraction(s, 6), fraction(t, 6)]) {
        let Some(values) = chart.values(&in_box) else {
            outside += 1;
            continue;
        };
        let point = [values[&X].clone(), values[&Y].clone()];
        assert!(is_in_region(&point));
        let original = random_poly(&mut rng);
        let mut converted = [original.clone()];
        chart.convert(&mut converted, &meter()).unwrap();
        assert_eq!(value(&converted[0], &in_box).signum(), value(&original, &point).signum());
    }
    assert!((1..25).contains(&outside), "{outside} points were cut off");
}

#[test]
fn a_cover_proves_what_has_room_and_nothing_that_a_point_refutes() {
    let (chart, mut rng) = (chart(false), seeded::stream(2, 0));
    let grid = iproduct!(0..=20, 0..=20).map(|(x, y)| [fraction(x, 10), fraction(y, 10)]);
    let points = grid.filter(is_in_region).collect_vec();
    for _ in 0..12 {
        let poly = random_poly(&mut rng);
        let least = points.iter().map(|point| value(&poly, point)).min().unwrap();
        let above = |bound: Rational| poly.scaled(bound.denom()).minus(&Poly::constant(bound.numer().clone()));
        assert!(proves(&chart, above(&least - integer(3)), true), "{poly:?}");
        assert!(!proves(&chart, above(&least + fraction(1, 1_000_000)), false), "{poly:?}");
        assert!(!proves(&chart, above(least), true), "{poly:?}");
    }
}

#[test]
fn a_strict_goal_may_vanish_only_outside_the_region() {
    let x = poly(&[(1, 1, 0)]);
    assert!(proves(&chart(true), x.clone(), true));
    assert!(proves(&chart(false), x.clone(), false));
    assert!(!proves(&chart(false), x, true));

    let touches_zero = poly(&[(4, 0, 2), (-4, 0, 1), (1, 0, 0)]);
    assert!(proves(&chart(true), touches_zero.clone(), false));
    assert!(!proves(&chart(true), touches_zero, true));
}

#[test]
fn each_form_changes_its_answer_where_its_claim_does() {
    let holds = |kind, size, numbers: &[i64]| {
        Form { kind, size }.holds(&numbers.iter().map(|&number| BigInt::from(number)).collect_vec(), false)
    };
    assert!(holds(FormKind::Semidefinite, 2, &[4, 6, 9]) && !holds(FormKind::Semidefinite, 2, &[4, 7, 12]));
    assert!(holds(FormKind::Dominant, 1, &[7, 3, -4]) && !holds(FormKind::Dominant, 1, &[6, 3, -4]));
    // c·‖v‖ + 3v₁ + 4v₂ ≥ 0 needs c ≥ 5.
    assert!(holds(FormKind::EveryVector, 1, &[5, 3, 4]) && !holds(FormKind::EveryVector, 1, &[49, 30, 40]));
    // −100·J + c(1rᵀ + r1ᵀ) ⪰ 0 needs c ≥ 100/√2.
    let with_cross_term = |c| holds(FormKind::SomeVector, 2, &[-100, -100, -100, c]);
    assert!(with_cross_term(71) && !with_cross_term(70));
    // Only an r that cancels the entry 10 serves.
    let with_last_row = |c| holds(FormKind::SomeLastRow, 2, &[1, 10, 0, c]);
    assert!(with_last_row(10) && !with_last_row(9));
}
