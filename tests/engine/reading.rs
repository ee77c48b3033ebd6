//! A file as people really save it gives the same result as a clean one, or a question.

use std::io::Write;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use serde_json::{Value, json};

use crate::support::*;

const HEADER: [&str; 4] = ["id", "date", "rating", "score"];
const MONTH_ENDS: [u32; 8] = [31, 29, 31, 30, 31, 30, 31, 31];
const SERIAL_OF_NEW_YEARS_EVE: u32 = 36_525;

struct Row {
    id: String,
    month: usize,
    rating: &'static str,
    /// In thousandths.
    score: Option<i64>,
}

fn rows() -> Vec<Row> {
    let mut dice = Dice::new(9);
    let ids = ["007", "7", "NA", "Société Générale", "Müller; Söhne, \"AG\"", "Total"]
        .map(String::from)
        .into_iter()
        .chain((0..24).map(|id| format!("f{id}")));
    let mut rows = Vec::new();
    for id in ids {
        for month in 0..MONTH_ENDS.len() {
            let rating = if month > 0 && dice.below(12) == 0 { "D" } else { ["BBB-", "BB+", "B"][dice.below(3)] };
            rows.push(Row {
                id: id.clone(),
                month,
                rating,
                score: (dice.below(10) > 0).then(|| dice.below(4_000_000) as i64 - 1_000_000),
            });
        }
    }
    rows
}

fn clean_cells(row: &Row) -> [String; 4] {
    let score = row.score.map(|score| (score as f64 / 1000.0).to_string());
    [
        row.id.clone(),
        format!("{}-{}", month(row.month), MONTH_ENDS[row.month]),
        row.rating.into(),
        score.unwrap_or_default(),
    ]
}

fn write(separator: char, cells: impl Fn(&Row) -> [String; 4]) -> String {
    let quote = |cell: &String| {
        if cell.contains([separator, '"', '\n']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell.clone() }
    };
    csv(
        &HEADER.join(&separator.to_string()),
        rows().iter().map(|row| cells(row).iter().map(quote).collect::<Vec<_>>().join(&separator.to_string())),
    )
}

fn with_column(separator: char, column: usize, cell: impl Fn(&Row, &str) -> String) -> String {
    write(separator, |row| {
        let mut cells = clean_cells(row);
        cells[column] = if cells[column].is_empty() { String::new() } else { cell(row, &cells[column]) };
        cells
    })
}

fn study(history: &str) -> Value {
    panel(
        history,
        json!([{ "kind": "power", "measures": ["rating", "score"], "horizons": [2], "every": 1, "exclude": [0.3] }, { "kind": "migration" }]),
    )
}

#[track_caller]
fn assert_same(name: &str, file: impl AsRef<[u8]>) {
    let mut flat =
        flat(&["score"], json!([{ "kind": "exclusion", "measures": ["score"], "watch_list": true, "share": 1 }]));
    flat["data"] = json!({ "id": "id", "date": "date", "outcome": { "column": "rating", "events": ["D"] } });
    for study in [study("snapshots"), study("actions"), flat] {
        let result =
            notchwise::analyze(file.as_ref(), &study.to_string()).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(result["analyses"] == run(write(',', clean_cells), &study)["analyses"], "{name} gives another result");
    }
}

#[test]
fn bytes_and_separators() {
    let clean = write(',', clean_cells);
    let utf16 = |bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(clean.as_bytes()).unwrap();
    assert_same("gzip", gzip.finish().unwrap());
    assert_same("a mark", format!("\u{feff}{clean}"));
    assert_same("UTF-16", utf16(u16::to_le_bytes, &format!("\u{feff}{}", write('\t', clean_cells))));
    assert_same("UTF-16 without a mark", utf16(u16::to_be_bytes, &clean));
    assert_same("Windows-1252", encoding_rs::WINDOWS_1252.encode(&clean).0);
    assert_same("sep=", format!("sep=|\r\n{}", write('|', clean_cells)));
    [';', '\t', '|'].iter().for_each(|&separator| assert_same("separator", write(separator, clean_cells)));
    ["\r\n", "\r", "\r\r\n", "\n\n", ",,\n"].iter().for_each(|end| assert_same(end, clean.replace('\n', end)));
    assert_same("a quoted line break", clean.replace('\n', ",\"a\nb, c\"\n"));
}

#[test]
fn a_code_page_that_shows_late_is_still_read() {
    let text = csv(
        "id,score,default",
        (0..40_000)
            .map(|row| format!("{},{row},{}", if row == 39_999 { "Société Générale" } else { "plain" }, row % 2)),
    );
    let mut study =
        flat(&["score"], json!([{ "kind": "exclusion", "measures": ["score"], "share": 1e-5, "watch_list": true }]));
    study["data"]["id"] = json!("id");
    assert_eq!(
        first(encoding_rs::WINDOWS_1252.encode(&text).0, &study)["watch_list"]["names"][0]["id"],
        "Société Générale"
    );
}

#[test]
fn column_names_are_read_whole_however_long() {
    let names: String = (0..9000).map(|column| format!("a ratio with a long and tiresome name {column},")).collect();
    let rows = ["3,1", "2,0", "1,0"].map(|row| format!("{}{row}", ",".repeat(9000)));
    let study = flat(&["score"], json!([{ "kind": "power", "measures": ["score"] }]));
    assert_eq!(first(csv(&format!("{names}score,default"), rows), &study)["curves"][0]["auc"], 1.0);
}

#[test]
fn a_blank_between_separating_spaces_is_a_cell() {
    let mut study = flat(&["score"], json!([{ "kind": "power", "measures": ["score"] }]));
    study["read"] = json!({ "separator": " " });
    assert_eq!(first("name note score default\n\"a\"\"\"  \"3\" 1\nb  \"2\" 0\n", &study)["curves"][0]["auc"], 1.0);
}

#[test]
fn shapes() {
    let clean = write(',', clean_cells);
    let body = clean.split_once('\n').unwrap().1;
    assert_same("titles", format!("Ratings report\nAs of,2000-08-31\n\n{clean}"));
    assert_same("padded titles", format!("Ratings report,,,\n,,,\n{clean}"));
    assert_same("a footer", format!("{clean}\nTotal,,,42345.7\nSource: the bank, in part\n"));
    assert_same("cased and padded names", format!(" ID ,Date,RATING, Score\n{body}"));
    assert_same("blank and repeated names", format!("id,date,rating,score,,x,x\n{body}"));
    assert_same("ragged rows", clean.replace(",\n", "\n"));
    assert_same("a repeated header", clean.replacen("\nf3,", "\nid,date,rating,score\nf3,", 1));
    assert_refused(
        format!("id,date,rating,score,score\n{body}"),
        &study("actions"),
        &["several columns named \"score\"", "\"score (2)\""],
    );
    assert_says(&run(format!("{clean}Total,,,1\n"), &study("actions"))["warnings"], &["row 242", "Total 1"]);
}

#[test]
fn numbers() {
    let grouped = |row: &Row, thousands: &str, point: &str| {
        let size = row.score.unwrap().abs();
        let whole = if size >= 1_000_000 {
            format!("{}{thousands}{:03}", size / 1_000_000, size / 1000 % 1000)
        } else {
            (size / 1000).to_string()
        };
        format!("{whole}{point}{:03}", size % 1000)
    };
    let signed = |row: &Row, digits: String, [before, after]: [&str; 2]| {
        if row.score < Some(0) { format!("{before}{digits}{after}") } else { digits }
    };
    for (thousands, point) in [("", ","), (".", ","), (",", "."), (" ", ","), ("'", ".")] {
        for minus in [["-", ""], ["−", ""], ["(", ")"]] {
            assert_same("marks", with_column(';', 3, |row, _| signed(row, grouped(row, thousands, point), minus)));
        }
    }
    assert_same(
        "currency",
        with_column(',', 3, |row, _| signed(row, format!("${}", grouped(row, ",", ".")), ["-", ""])),
    );
    assert_same("exponents", with_column(',', 3, |row, _| format!("{}E-3", row.score.unwrap())));
    assert_same("per cent", with_column(',', 3, |row, _| format!("{}%", row.score.unwrap() as f64 / 10.0)));
    assert_same("basis points", with_column(',', 3, |row, _| format!("{} bp", row.score.unwrap() * 10)));
    for marker in ["NA", "N/A", "NULL", "?", ".", "#N/A", "#DIV/0!"] {
        assert_same(marker, write(',', clean_cells).replace(",\n", &format!(",{marker}\n")));
    }
}

#[test]
fn dates() {
    const NAMES: [&str; 8] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug"];
    let spellings: [fn(usize, u32) -> String; 9] = [
        |month, day| format!("2000-{month:02}-{day}T23:59:00"),
        |month, day| format!("{day}/{month:02}/2000"),
        |month, day| format!("{month}/{day}/00"),
        |month, day| format!("{} {day}, 2000", NAMES[month - 1]),
        |month, day| format!("{day}{}2000", NAMES[month - 1].to_uppercase()),
        |month, _| format!("2000-{month:02}"),
        |month, _| format!("2000{month:02}"),
        |month, day| format!("2000{month:02}{day}"),
        |month, _| (SERIAL_OF_NEW_YEARS_EVE + MONTH_ENDS[..month].iter().sum::<u32>()).to_string(),
    ];
    spellings.iter().for_each(|spell| {
        assert_same(&spell(1, 31), with_column(',', 1, |row, _| spell(row.month + 1, MONTH_ENDS[row.month])))
    });
}

#[test]
fn what_is_ambiguous_is_asked_about() {
    let firsts = with_column(',', 1, |row, _| format!("01/{:02}/2000", row.month + 1));
    assert_refused(
        &firsts,
        &study("actions"),
        &["row 3, column \"date\"", "\"01/02/2000\" is ambiguous", "read.date_order"],
    );
    let mut told = study("actions");
    told["read"] = json!({ "date_order": "day_first" });
    assert_eq!(first(&firsts, &told), first(write(',', clean_cells), &study("actions")));

    let (file, mut study) =
        ("score;default\n1.234;1\n999;0\n", flat(&["score"], json!([{ "kind": "power", "measures": ["score"] }])));
    assert_refused(file, &study, &["\"1.234\" is ambiguous", "read.decimal"]);
    assert_refused("score,default\n5%,1\n7,0\n", &study, &["row 2", "fractions or percentages"]);
    assert_refused("score;default\n1,5;1\n2.5;0\n", &study, &["row 3", "another decimal mark"]);
    study["read"] = json!({ "decimal": "comma" });
    assert_eq!(first(file, &study)["curves"][0]["auc"], 1.0);
}

#[test]
fn workbooks() {
    let book = |sheets: &[&str]| {
        let mut book = Workbook::new();
        book.add_worksheet().set_name("Read me").unwrap().write(0, 0, "About this book").unwrap();
        for name in sheets {
            let sheet = book
                .add_worksheet()
                .set_name(*name)
                .unwrap()
                .write(0, 0, "A title")
                .unwrap()
                .write_row(2, 0, HEADER)
                .unwrap();
            for (at, row) in (3..).zip(rows()) {
                let date = ExcelDateTime::from_ymd(2000, row.month as u8 + 1, MONTH_ENDS[row.month] as u8).unwrap();
                sheet
                    .write(at, 0, &row.id)
                    .unwrap()
                    .write_with_format(at, 1, date, &Format::new().set_num_format("m/d/yy"))
                    .unwrap()
                    .write(at, 2, row.rating)
                    .unwrap();
                row.score.iter().for_each(|&score| {
                    _ = sheet
                        .write_with_format(at, 3, score as f64 / 1000.0, &Format::new().set_num_format_index(10))
                        .unwrap()
                });
            }
        }
        book.save_to_buffer().unwrap()
    };
    assert_same("a workbook", book(&["Data"]));
    let mut study = study("actions");
    assert_refused(book(&["2000", "2001"]), &study, &["\"Read me\", \"2000\" and \"2001\"", "read.sheet"]);
    assert_refused(&book(&["Data"])[..900], &study, &["not a workbook that can be read"]);
    study["read"] = json!({ "sheet": "2001" });
    let cutoff = |study: &Value| {
        number(&first(book(&["2000", "2001"]), study)["curves"][1]["exclusions"][0]["cutoffs"][0]["value"])
    };
    let as_fraction = cutoff(&study);
    study["measures"]["score"]["unit"] = json!("percent");
    assert_near(&json!(cutoff(&study)), 100.0 * as_fraction, 1e-14);
}

/// Damages a good file at random. Whatever comes of it is a result whose accounts add up, or a refusal; never a panic.
#[test]
fn damaged_files_never_panic() {
    let clean = write(';', clean_cells).into_bytes();
    let pieces: [&[u8]; 14] =
        [b";", b"\"", b"\n", b"\r", b",", b".", b"-", b"%", b"\xff", b"\0", "é".as_bytes(), b"e99", b"Total", b"2199"];
    let runs = std::env::var("FUZZ_RUNS").map_or(400, |runs| runs.parse().unwrap());
    let mut study = study("actions");
    study["analyses"] = json!([study["analyses"][0], { "kind": "data_check" }, { "kind": "cohort", "cohorts": "score", "score": "rating", "horizons": [1], "min_cohort": 3, "permutations": 9 }]);
    let survivors = (0..runs).filter(|&seed| {
        let mut dice = Dice::new(seed);
        let mut file = clean[..if seed % 2 == 0 { clean.len() } else { dice.below(400) + 1 }].to_vec();
        for _ in 0..=dice.below(4) {
            let at = dice.below(file.len());
            file.splice(at..(at + dice.below(3)).min(file.len()), pieces[dice.below(pieces.len())].iter().copied());
        }
        notchwise::analyze(&file, &study.to_string()).inspect(check_accounts).is_ok()
    });
    assert!(survivors.count() as u64 > runs / 20);
}
