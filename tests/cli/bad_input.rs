use super::*;

#[test]
fn bad_input_gets_its_cause_and_exit_code_2() {
    let brackets = format!("check -e '{}1 == 1'", "(".repeat(100_000));
    for (line, cause) in [
        ("lemmas --n 1", "at least 2"),
        ("lemmas --n -3", "at least 2"),
        ("lemmas --n 8..2", "empty range"),
        ("lemmas --n 2..99999999999999999999", "limit"),
        ("lemmas --n 1000", "limit of 500"),
        ("lemmas --delta 0", "(0, 6/5)"),
        ("lemmas --delta 6/5", "(0, 6/5)"),
        ("lemmas --n 2..8 --delta 1.3", "at n = 5"),
        ("lemmas --eps -1/100", "--eps must not be negative"),
        ("lemmas --delta 1/0", "divides by zero"),
        ("lemmas --delta 1e999999999", "limit"),
        ("lemmas --n 6 --d 0,1", "--d has 2 entries, but n is 6"),
        ("lemmas --d 0,x,1", "--d, entry 2"),
        ("lemmas --d 0,1/2", "greatest entry 1"),
        ("lemmas --d random", "seed"),
        ("lemmas --n 40 --method enumerate", "40! permutations"),
        ("lemmas --n 2..12 --method enumerate", "time limit"),
        ("lemmas --rho -1", "--rho"),
        ("lemmas --threads 0", "--threads"),
        ("lemmas --only eq-3.9", "verify identities"),
        ("explain lema-3.3", "did you mean `lemma-3.3`"),
        ("recurrence --epochs 0", "--epochs"),
        ("expect --n 40 --method enumerate", "--method auto"),
        ("expect --n 29 --method subsets --float", "memory"),
        ("expect --n 400", "--float"),
        ("expect --epochs 100000", "bits"),
        ("expect --n 2..4", "single --n"),
        ("expect --n 4 --x0 1,2", "--x0 has 2 entries"),
        ("expect --of [1,0;0,1]", "but n is 6"),
        ("expect --u 3,3 --delta 3/2", "not positive definite"),
        ("rates --matrix [1,2;2,1]", "x = (2, -1) gives x'Ax = -3"),
        ("rates --matrix [1,1;1,1]", "x'Ax = 0"),
        ("rates --matrix [1,2;3,9]", "entry (1, 2) is 2 but entry (2, 1) is 3"),
        ("rates --matrix [1,2,3;2,9,1]", "not square"),
        ("rates --matrix [2,1;1,2] --n 3", "disagrees"),
        ("rates --matrix [2,1;1,2] --method structured", "families"),
        ("rates --matrix no-such-file", "cannot read no-such-file"),
        ("rates --matrix src", "cannot read src"),
        ("rates --certificate no-such-folder/proof.json", "cannot write"),
        ("simulate --runs 0", "--runs"),
        ("simulate --x0 0,0", "--x0"),
        ("check -e 'delta <= 1' --matrix [2,1;1,2]", "no meaning for a general matrix"),
        ("check -e 'A^999999999 >= 0'", "limit of 10000"),
        ("check -e '# nothing'", "no claim"),
        ("check 'A >= 0'", "-e"),
        ("check - --matrix -", "only once"),
        ("check fixtures/de-sa.claims --certificate fixtures/de-sa.claims", "overwrite the input"),
        ("check -e 'A >= 0' --trials 0", "--trials"),
        ("check -e 'A >= delta*I' --trials 3 --family random", "no meaning"),
        (&brackets, "limit of 100"),
    ] {
        let ran = verify(line);
        assert!(
            ran.code == 2 && ran.stdout.is_empty() && ran.stderr.contains(cause),
            "{}: {} {}",
            &line[..line.len().min(80)],
            ran.code,
            ran.stderr
        );
    }
}
