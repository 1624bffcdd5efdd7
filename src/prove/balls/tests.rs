//! Balls and the reading of symmetry from the text, against the exact evaluator.

use itertools::Itertools;

use super::*;
use crate::arith::effort::Unlimited;
use crate::arith::integer;
use crate::arith::semidefinite::sign;
use crate::prove::tests::{claim, expression, instance, with_evaluator};
use crate::settings::Settings;

fn every_case(n: usize) -> impl Iterator<Item = Case> {
    (0..n).permutations(n).map(|pi| Case { pi: Some(pi), locals: Vec::new() })
}

#[test]
fn the_screen_passes_the_permutations_that_hold_with_room_and_no_others() {
    let instance = instance(5);
    let (_, checked) = claim("P'*D*P + F*P'*D*P*F' <= 1.6*I", &instance);
    with_evaluator(&instance, &Settings::default(), |evaluator| {
        let screen = BallScreen::of(&checked.links[0], &Case::default(), evaluator).unwrap();
        let mut passed = 0;
        for case in every_case(5) {
            let slack = evaluator.slack(&checked.links[0], &case).unwrap();
            let passes = screen.passes(case.pi.as_ref().unwrap(), &integer(0));
            assert_eq!(passes, sign(slack.exact().unwrap(), &Unlimited).is_definite(), "{case:?}");
            passed += usize::from(passes);
        }
        // It fails where the two greatest entries of d are next to each other.
        assert_eq!(passed, 120 - 48);
    });
}

#[test]
fn the_text_shows_symmetry_just_where_the_values_have_it() {
    let texts = ["T'*A*T", "P*F + F'*P'", "-(C + C')/2", "T'*F*T", "P*F + P'*F'", "2*T + T'", "T - T'", "P*A*P"];
    let instance = instance(3);
    with_evaluator(&instance, &Settings::default(), |evaluator| {
        for (place, text) in texts.into_iter().enumerate() {
            let node = expression(text, &instance);
            let in_text = symmetric::is_symmetric(&node, Uses::PERMUTATION, &Case::default(), evaluator);
            let in_values = every_case(3).all(|case| evaluator.value(&node, &case).unwrap().asymmetry().is_none());
            assert_eq!([in_text, in_values], [place < 3; 2], "{text}");
        }
    });
}
