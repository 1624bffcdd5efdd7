//! Whatever the `verify` command does, from Rust. Run it with `cargo run --release --example request`.

use std::sync::Arc;

use rpcd_verify::{Dimensions, Error, Format, Order, Progress, Request};

struct Stages;

impl Progress for Stages {
    fn stage(&self, name: &str) {
        eprintln!("working on {name}");
    }
}

fn main() -> Result<(), Error> {
    // A theorem: one claim for every n, and for all parameters that meet its hypothesis.
    let mut theorem = Request::new("check");
    theorem.statements = Some("M(I + J) <= (1-delta)^2*(I + J) assume delta <= eps and n*eps <= 1".into());
    theorem.n = Some(Dimensions::From(2));
    theorem.region = true;
    for outcome in theorem.run_with(Arc::new(Stages))?.outcomes() {
        println!("{} {}, with the scope {}", outcome.id, outcome.verdict, outcome.scope);
    }

    // A sweep of the relaxation ω. The options that a paper adds, such as δ, are set by name.
    let mut sweep = Request::new("rates").with("delta", "1/2")?;
    sweep.omega = Some("1:1/4:3/2".into());
    sweep.order = vec![Order::Rpcd];
    let response = sweep.run()?;
    for rate in response.rates() {
        println!("an epoch multiplies the expected objective by {:.6}", rate?.value);
    }
    print!("{}", response.render(Format::Markdown));
    Ok(())
}
