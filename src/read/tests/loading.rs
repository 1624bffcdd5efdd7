//! Sources, containers, shapes and warnings.

use std::path::Path;

use super::*;

fn saved(name: &str, wanted: Wanted) -> Result<Loaded> {
    Source::of(&Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/inputs/saved").join(name)).load(wanted, &mut None)
}

#[test]
fn symmetry_is_judged_at_the_precision_of_the_data() {
    for name in ["inverse-f32.npy", "inverse-f32.csv"] {
        assert!(matches!(saved(name, Wanted::Symmetric).unwrap().warnings[..], [Warning::Symmetrised { .. }]));
    }
    let passes = |text: &str, precision| from_numbers(matrix(text), precision, Wanted::Symmetric).is_ok();
    assert!(passes("[1000 0.01; 0.02 1000]", FloatWidth::Single));
    assert!(!passes("[1000 0.01; 0.02 1000]", FloatWidth::Double));
    assert!(!passes("[1 0.5; 0.501 1]", FloatWidth::Single));
    assert!(passes("[1 1e-11; 2e-11 1]", FloatWidth::Double));
    assert!(!passes("[1 1e-11; 2e-11 1]", FloatWidth::Exact));
    assert!(!passes("[1e6 1; 2 1e6]", FloatWidth::Single));
}

#[test]
fn what_is_left_out_or_inferred_is_named() {
    for (text, warning) in [
        ("Table 2\n2,1\n1,2\n# times 1000", "left out of the matrix: `Table 2` (line 1), `# times 1000` (line 4)"),
        ("#1\n#2\n#3\n#4\n#5\n[2 1; 1 2]", "(line 3), and 2 more"),
        (r#"{"A": [[2,1],[1,2]], "scale": 10}"#, "`scale`"),
        ("K = [2 1; 1 2];\nf = [1; 2];", "read `K` and left out `f` (2 × 1)"),
        ("2,1,\n1,2,\n,,", "an empty row and an empty column"),
        ("25%,50%\n2,1\n1,2", "`25%,50%` (line 1)"),
        ("2\na,b\n2,1\n1,2", "`2` (line 1)"),
        ("0 1\n0 2 1\n1 1 2", "`0` (line 2)"),
        ("2\n1 2", "triangle of a symmetric 2 × 2"),
        ("i j value\n0 0 2\n1 0 1\n1 1 2", "counted from 0"),
    ] {
        let file = read_matrix(text.as_bytes()).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(file.matrix, matrix("[2 1; 1 2]"), "{text}");
        assert!(file.warning.as_ref().is_some_and(|said| said.contains(warning)), "{text}: {:?}", file.warning);
    }
    assert!(read_matrix(b"1 1 2\n1 2 2\n2 2 5").unwrap().warning.unwrap().contains("triplets"));
}

#[test]
fn the_ledger_refuses_what_a_reader_overlooks() {
    let audit = ledger::Ledger::audit("1\n 2", |ledger| {
        ledger.understand(&ledger.text()[..1]);
        Ok(DMatrix::zeros(1, 1))
    });
    assert!(matches!(audit, Err(Fault::At(Place::Line(2), _))));
}

#[test]
fn any_rectangle_is_read_as_it_is() {
    let wide = DMatrix::from_row_slice(2, 4, &[1, 2, 0, 0, 0, 3, 4, 0].map(integer));
    for text in [
        "1,2,0,0\n0,3,4,0",
        ",0,1,2,3\n0,1,2,0,0\n1,0,3,4,0",
        "[1 0; 2 3; 0 4; 0 0]'",
        "2 4 4 0\n1 1 1\n1 2 2\n2 2 3\n2 3 4",
    ] {
        assert_eq!(matrix(text), wide, "{text}");
    }
    for name in ["wide-csr.npz", "wide-csc.npz", "wide-coo.npz", "wide-dia.npz", "wide-bsr.npz", "single.mat:wide"] {
        assert_eq!(saved(name, Wanted::AnyShape).unwrap().matrix, wide, "{name}");
    }
    assert_eq!(saved("single.mat:thin", Wanted::AnyShape).unwrap().matrix, wide.transpose());
    for (text, shape) in
        [("1\n2\n3", (3, 1)), ("1,2,3", (1, 3)), ("[1, 2, 3]", (1, 3)), ("1 1 1\n1 2 2\n2 2 3\n3 3 1", (4, 3))]
    {
        assert_eq!(matrix(text).shape(), shape, "{text}");
    }
    for text in ["5\n2 6", "sqrt(2),1\nsqrt(3),2", &"1\n".repeat(501)] {
        assert!(load(text.as_bytes(), Asked { wanted: Wanted::AnyShape, name: None }).is_err(), "{text}");
    }
}

#[test]
fn containers_give_their_matrix_or_say_why_not() {
    let chain = matrix("[4 -1 0 0; -1 5 -2 0; 0 -2 6 -3; 0 0 -3 7]");
    for name in ["csc.npz", "coo.npz", "dia.npz", "bsr.npz", "offset.xlsx", "k-and-m.npz:K", "problem.mat:Problem.A"] {
        let loaded = saved(name, Wanted::Symmetric).unwrap_or_else(|fault| panic!("{fault}"));
        assert_eq!((loaded.matrix, loaded.warnings), (chain.clone(), Vec::new()), "{name}");
    }
    for name in ["k-and-f.npz", "problem.mat", "single.mat"] {
        let loaded = saved(name, Wanted::Symmetric).unwrap();
        assert!(loaded.matrix == chain && matches!(loaded.warnings[..], [Warning::Chosen { .. }]), "{name}");
    }
    for (name, fault) in [
        ("k-and-m.npz", "`K` (4 × 4), `M` (4 × 4)"),
        ("k-and-m.npz:Q", "no matrix `Q`"),
        ("csc.npz:A", "no named matrices"),
        ("complex.mat", "complex"),
        ("formula.xlsx", "line 1, column 3: this formula"),
        ("manual.xlsx", "line 2, column 2: this formula was never calculated"),
        ("date.xlsx", "`date("),
    ] {
        let said = saved(name, Wanted::Symmetric).unwrap_err().to_string();
        assert!(said.contains(fault), "{said}");
    }
}

#[test]
fn a_result_that_no_spreadsheet_calculated_is_read_with_a_warning() {
    let loaded = saved("supplied.xlsx", Wanted::Symmetric).unwrap();
    assert_eq!((loaded.matrix, loaded.warnings), (matrix("[2 1; 1 3]"), vec![Warning::StaleFormulas]));
}

#[test]
fn members_of_octave_structs_go_by_their_full_names() {
    let chosen = |name: &str| saved(&format!("../octave-struct-same-name.txt:{name}"), Wanted::Symmetric).unwrap();
    assert_eq!(chosen("A").matrix, matrix("[4 1 0; 1 3 -1; 0 -1 2]"));
    assert_eq!((chosen("Q.A").matrix, chosen("Q.A").warnings), (matrix("[8 2 0; 2 6 -2; 0 -2 4]"), Vec::new()));

    let scalar = |name: &str, value: u8| format!("# name: {name}\n# type: scalar\n{value}\n");
    let open = |name: &str, length: u8| {
        format!("# name: {name}\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: {length}\n")
    };
    let cell = "# name: c\n# type: cell\n# rows: 1\n# columns: 1\n".to_string() + &scalar("<cell-element>", 9);
    let text = [open("P", 3), open("Q", 1), scalar("a", 1), cell, scalar("a", 2), scalar("a", 3)].concat();
    for (name, value) in [("P.Q.a", 1), ("P.a", 2), ("a", 3)] {
        let loaded = load(text.as_bytes(), Asked { wanted: Wanted::AnyShape, name: Some(name) }).unwrap();
        assert_eq!(loaded.matrix[(0, 0)], integer(value), "{name}");
    }
}

#[test]
fn any_fortran_format_cuts_its_fields() {
    let file = |format: &str, values: &str| {
        format!("title\n3 1 1 1\nRSA 2 2 3 0\n(3I2) (3(I1)) {format}\n 1 3 4\n122\n{values}\n")
    };
    for (format, values) in [
        ("(3(1PE7.1))", "2.0E+00-1.0E+03.0E+00"),
        ("(1P,3(1X,D7.1))", " 2.0D+00 -1.0D+0 3.0D+00"),
        ("(2X,3F4.1)", "  2.00-1.03.00"),
        ("(T3,F4.1,TR1,2F4.1)", "  2.00 -1.03.00"),
        ("(-1P3F4.2)", "0.20-.100.30"),
        ("(F4.1,1PF4.1)", "2.00-10.\n30.0"),
        ("(F4.1/2F4.1)", "2.00\n-1.03.00"),
        ("(1X,F4.1,(F4.1))", " 2.00-1.0\n3.00"),
        ("( 3 ES8.1E2 )", " 2.0E+00-1.0E+00 3.0E+00"),
    ] {
        assert_eq!(matrix(&file(format, values)), matrix("[2 -1; -1 3]"), "{format}");
    }
    for format in ["(3X)", "(F4.1,(1X))", "(3F0.1)", "(3A4)", "(999(999(999F4.1)))", "(3(F4.1)"] {
        assert!(refusal(file(format, "2.0 -1.0 3.0")).contains("line 4: expected three Fortran formats"), "{format}");
    }
}

#[test]
fn a_compressed_file_is_held_to_the_limit() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, &vec![b' '; 1 << 20]).unwrap();
    assert!(refusal(packer.finish().unwrap().repeat(129)).contains("unpacks to more than the limit"));
}

#[test]
fn a_written_matrix_is_told_from_the_name_of_a_file() {
    for text in
        ["[2,1;1,2]", "{{2,1},{1,2}}", "array([[2., 1.], [1., 2.]])", "A = [2 1; 1 2.5]", "matrix(c(2,1,1,2), 2)"]
    {
        let source = Source::of(Path::new(text));
        assert_eq!((source.file(), source.load(Wanted::Symmetric, &mut None).unwrap().matrix.shape()), (None, (2, 2)));
    }
    for text in ["missing", "run[2].csv", "copy (1)", "missing.mat:A"] {
        assert_eq!(Source::of(Path::new(text)).file(), Some(Path::new(text)));
    }
    assert_eq!(Source::of(Path::new("Cargo.toml:A")).file(), Some(Path::new("Cargo.toml")));
}
