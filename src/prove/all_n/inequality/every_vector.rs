//! ‖v‖·(aI + bJ) + L(v) ⪰ 0 for every v, where L is linear.
//!
//! Let ‖v‖ = 1, and give v a site of its own. Each block of L's site matrix is bounded by a share of a‖y‖² and of
//! bs², through Σ|v_i| ≤ √n, |v_i| ≤ 1 or Σ|v_i·y_i| ≤ ‖y‖. The shares of each must add up to at most 1.

use std::ops::Range;

use itertools::Itertools;

use super::sites::{FreeSums, Means, OnBox, Product, Writing, Y};
use super::space::SiteSpace;
use crate::arith::{Rational, integer};
use crate::language::builtins::Vector;
use crate::prove::all_n::Calculus;
use crate::prove::all_n::term::Weight;
use crate::prove::boxes::cover::Cover;
use crate::prove::boxes::form::{Form, FormKind, triangle};
use crate::prove::boxes::goal::Goal;
use crate::prove::eval::Evaluated;
use crate::prove::eval::symbol::{Monomial, Poly, Symbol};

const V: Weight = Weight::Unknown(Vector::V);
const NORM: Symbol = Symbol::Norm(Vector::V);

/// The a and b of ‖v‖·(aI + bJ), and the rest of a form. `None` where that is not linear in v.
fn split(form: &FreeSums) -> Option<([Poly; 2], FreeSums)> {
    let (mut plain, mut linear) = ([Poly::default(), Poly::default()], FreeSums::default());
    for (product, coefficient) in &form.0 {
        let has_power = |power: u32| coefficient.exponents(NORM).all(|exponent| exponent == power);
        let Product { named, others, .. } = product;
        let part = match others.as_slice() {
            _ if !named.is_empty() => return None,
            _ if product.count(V) == 1 && has_power(0) => {
                linear.add(product.clone(), coefficient);
                continue;
            }
            _ if !has_power(1) => return None,
            [square] if *square == [Y, Y] => &mut plain[0],
            totals if totals.iter().all(|factor| *factor == [Y]) => &mut plain[1],
            _ => return None,
        };
        *part = part.plus(&coefficient.lowered(NORM, 1));
    }
    Some((plain, linear))
}

/// With the site of v as the one that is named, and v left out.
fn at_site_of_v(means: Means) -> Means {
    let moved = |(mut product, coefficient): (Product, Poly)| {
        let place = product.others.iter().position(|factor| factor.contains(&V)).expect("it is linear in v");
        product.named = vec![product.others.remove(place).into_iter().filter(|&weight| weight != V).collect()];
        (product, coefficient)
    };
    Means { products: means.products.into_iter().map(moved).collect(), named: 1, scale: means.scale }
}

/// Some rows of the site matrix.
struct SiteRows {
    places: Range<usize>,
    /// What bounds each square among them, in a block without the y at v's site and in one with it.
    norms: [Poly; 2],
    /// Whether they draw on bs², and not on a‖y‖².
    is_total: bool,
}

/// [ρ·N, Z; Zᵀ, ρ·N′] ⪰ 0 for one block Z, and the norms N and N′ of its rows and its columns. To move a power of
/// n's coordinate from N to N′ changes nothing, but the coefficients pass only where the two vanish alike.
fn block_goal(on_box: &OnBox, [rows, columns]: [&SiteRows; 2], scale: usize, moved: i32) -> Goal {
    let power = |shift: i32| Poly::term(Monomial::new([(Symbol::Size, (moved.abs() + shift) as u32)]), 1.into());
    let has_own = usize::from(columns.places.contains(&0));
    let all =
        [rows, columns].into_iter().flat_map(|side| side.places.clone().map(move |place| (side, place))).collect_vec();
    let entry = |(k, l): (usize, usize)| {
        let ((side, i), (_, j)) = (all[k], all[l]);
        match (k < rows.places.len(), l < rows.places.len()) {
            (is_row, _) if k == l => {
                let shift = if is_row { -moved } else { moved };
                side.norms[has_own].times(&Poly::variable(Symbol::Rho)).times(&power(shift))
            }
            (false, true) => on_box.lower[(i.max(j), i.min(j))].times(&power(0).scaled(&scale.into())),
            _ => Poly::default(),
        }
    };
    let form = Form { kind: FormKind::Semidefinite, size: all.len() };
    Goal::on_box(&on_box.chart, (form, triangle(all.len()).map(entry).collect()), false, on_box.spanning)
}

/// The least multiple of aI + bJ that is proved to serve in its place, if that is at most `most`.
pub fn least_multiple(
    [kept, lost]: [&FreeSums; 2],
    most: &Rational,
    space: &SiteSpace,
    calculus: &Calculus,
) -> Evaluated<Option<Rational>> {
    let Some((([mut a, mut b], mut linear), (mut tails, rest))) = split(kept).zip(split(lost)) else { return Ok(None) };
    let [n, root, rho] = [Symbol::Size, Symbol::Root, Symbol::Rho].map(Poly::variable);
    if b.is_zero() {
        // 2n·I ⪰ nI + J.
        let twice = n.scaled(&2.into());
        (b, a, linear, tails) = (a.clone(), a.times(&n), linear.times(&twice), tails.map(|tail| tail.times(&twice)));
    }
    if !(rest.0.is_empty() && space.is_nonnegative(a.clone(), false)? && space.is_nonnegative(b.clone(), false)?) {
        return Ok(None);
    }
    let mut shares = [integer(0), integer(0)];
    for ((share, whole), tail) in shares.iter_mut().zip([&a, &b]).zip(&tails) {
        let goal = space.goal_of_number(rho.times(whole).minus(tail), false)?;
        let Some(least) = space.least_rho(&Cover::new(goal), most)? else { return Ok(None) };
        *share += least;
    }

    let matrix = at_site_of_v(linear.means(Writing::ALL[0], calculus)?).matrix();
    // Whichever site v has, the mean of (n − 1)y² over the others is at most ‖y‖².
    let (drawn, of_drawn) = (matrix.drawn, a.times(&n.minus(&Poly::constant(1))));
    let scale = drawn.max(1);
    let [a, b] = [a, b].map(|whole| whole.scaled(&scale.into()));
    let mut norms = [a.times(&n), of_drawn.times(&root), of_drawn.times(&n), b.times(&root), b.times(&n)];
    let on_box = matrix.on_box(&mut norms, space)?;
    let [own, drawn_alone, drawn_with_own, total_alone, total_with_own] = norms;
    let all_rows = [
        SiteRows { places: 0..1, norms: [Poly::default(), own], is_total: false },
        SiteRows { places: 1..1 + drawn, norms: [drawn_alone, drawn_with_own], is_total: false },
        SiteRows { places: 1 + drawn..2 + drawn, norms: [total_alone, total_with_own], is_total: true },
    ];
    for (k, l) in triangle(all_rows.len()) {
        let (rows, columns) = (&all_rows[k], &all_rows[l]);
        if rows.places.is_empty() || columns.places.is_empty() {
            continue;
        }
        let cover = |moved: i32| Cover::new(block_goal(&on_box, [rows, columns], scale, moved));
        let moves: &[i32] = if rows.is_total == columns.is_total { &[0] } else { &[1, 0, 2, -1] };
        let in_one_box = moves.iter().find_map(|&moved| cover(moved).least_rho(most, space.meter).transpose());
        let least = in_one_box.map_or_else(|| space.least_rho(&cover(0), most), |least| least.map(Some))?;
        let Some(least) = least else { return Ok(None) };
        // A block off the diagonal is there twice, and 2αβ ≤ α² + β².
        for side in [rows, columns].into_iter().take(if k == l { 1 } else { 2 }) {
            shares[usize::from(side.is_total)] += &least;
        }
    }
    Ok(shares.into_iter().max().filter(|multiple| multiple <= most))
}
