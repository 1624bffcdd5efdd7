//! Labels that are numbers, for a symmetric matrix and for one of any shape.

use super::*;

#[test]
fn both_kinds_of_request_find_the_same_labels() {
    for (text, is_warned) in [
        (",,a,b,c\n,0,4,1,0\n,1,1,3,-1\n,2,0,-1,2", false),
        ("Title\n,,,0,1,2\n,,0,4,1,0\n,,1,1,3,-1\n,,2,0,-1,2", false),
        ("Unnamed: 0,a,b,c\n0,4,1,0\n1,1,3,-1\n2,0,-1,2", false),
        ("id,a,b,c\n1,4,1,0\n2,1,3,-1\n3,0,-1,2", false),
        ("| | a | b | c |\n|--|--|--|--|\n| 0 | 4 | 1 | 0 |\n| 1 | 1 | 3 | -1 |\n| 2 | 0 | -1 | 2 |", false),
        ("var a b c\nvar\na 4 1 0\nb 1 3 -1\nc 0 -1 2", false),
        (",a,b,c\n7,4,1,0\n3,1,3,-1\n12,0,-1,2", true),
        ("   a b c\n7  4 1 0\n3  1 3 -1\n12 0 -1 2", true),
        ("   leg length  arm length  age\n0 4 1 0\n1 1 3 -1\n2 0 -1 2", false),
        (",1,2,5\n1,4,1,0\n2,1,3,-1\n5,0,-1,2", true),
        ("1 2 5\n1 4 1 0\n2 1 3 -1\n5 0 -1 2", true),
        (",2001,2002,2003\na,4,1,0\nb,1,3,-1\nc,0,-1,2", true),
        ("year 2001 2002 2003\nyear\n2001 4 1 0\n2002 1 3 -1\n2003 0 -1 2", true),
    ] {
        for wanted in [Wanted::Symmetric, Wanted::AnyShape] {
            let loaded = read_as(wanted, text);
            assert_eq!(loaded.matrix, matrix("[4 1 0; 1 3 -1; 0 -1 2]"), "{text}");
            assert_eq!(!loaded.warnings.is_empty(), is_warned, "{text}: {:?}", loaded.warnings);
        }
    }
    let offset = include_bytes!("../../../fixtures/inputs/load-pandas-startcol.xlsx");
    let loaded = load(offset, Asked { wanted: Wanted::AnyShape, name: None }).unwrap();
    assert_eq!((loaded.matrix, loaded.warnings), (matrix("[4 1 0; 1 3 -1; 0 -1 2]"), Vec::new()));
}

#[test]
fn numbers_that_may_be_labels_stay_with_a_warning() {
    for (text, entries, warning) in [
        ("t,a,b\n1,4,1\n2,1,3", "[1 4 1; 2 1 3]", Warning::ColumnMayBeLabels),
        (",a,b\n0.5,4,1\n0.7,1,3", "[0.5 4 1; 0.7 1 3]", Warning::ColumnMayBeLabels),
        (",,a\nx,1,4\nx,2,5", "[1 4; 2 5]", Warning::ColumnMayBeLabels),
        ("1,2\n4,1\n1,3", "[1 2; 4 1; 1 3]", Warning::RowMayBeLabels),
        (",0.5,0.7\na,4,1\nb,1,3", "[0.5 0.7; 4 1; 1 3]", Warning::RowMayBeLabels),
        (",a,b\nx,4,1\ny,1,3\nTotal,5,4", "[4 1; 1 3; 5 4]", Warning::MayBeTotals("Total".into())),
        ("x,i,j\n4,1,1\n0.5,2,2\n", "[4 1 1; 0.5 2 2]", Warning::MayBeTriplets),
        (",b,a\na,1,4\nb,3,1", "[1 4; 3 1]", Warning::ColumnsInOtherOrder),
    ] {
        let loaded = read_as(Wanted::AnyShape, text);
        assert_eq!((loaded.matrix, loaded.warnings), (matrix(entries), vec![warning]), "{text}");
    }
}

#[test]
fn a_symmetric_matrix_keeps_a_first_column_that_counts() {
    for text in ["1 2 3\n2 5 6\n3 6 14", "Covariance matrix\n1 2 3\n2 5 6\n3 6 14", "a,1,2,3\nb,2,5,6\nc,3,6,14"] {
        for wanted in [Wanted::Symmetric, Wanted::AnyShape] {
            assert_eq!(read_as(wanted, text).matrix, matrix("[1 2 3; 2 5 6; 3 6 14]"), "{text}");
        }
    }
}
