//! Is the ranking stable? Pairs of obligors that two rankings put in opposite orders (Ng).

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Context, Finding, settings::Confidence};
use crate::{
    error::{Result, fail},
    panel::{
        Book, Measure, Value,
        units::{Request, Timing, Units, Universe},
    },
    stats::{
        inversions::{Concordance, Null},
        random::Random,
        rank,
    },
    words,
};

/// Up to this many obligors are drawn one by one; more are counted on a grid.
const MOST_DOTS: u64 = 400;
pub const GRID: usize = 20;

#[derive(Clone, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ReversalsSettings {
    pub measures: [String; 2],
    /// One month for both measures, or one for each. Unless stated: a panel's last with both, or all of a flat table.
    #[serde(default)]
    pub dates: Vec<Option<String>>,
    /// The best and the worst grade to keep, at the first date.
    pub universe: Option<[String; 2]>,
    /// How many of the obligors that move most to name: 10 unless stated.
    pub movers: Option<u16>,
    #[serde(default)]
    pub confidence: Confidence,
}

#[derive(Serialize, JsonSchema)]
pub struct ReversalsResult {
    #[serde(flatten)]
    pub finding: Finding,
    /// Each measure, with its date if it has one.
    pub rankings: [String; 2],
    pub m: u64,
    #[serde(flatten)]
    pub test: ReversalTest,
    /// The two percentiles and the number of obligors there; on a grid if `m` is large.
    pub scatter: Vec<[f64; 3]>,
    pub movers: Vec<Mover>,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct ReversalTest {
    pub pairs: f64,
    /// Pairs that either ranking ties. They are not reversals.
    pub tied_pairs: f64,
    pub reversals: Option<f64>,
    /// Of all pairs.
    pub share: Option<f64>,
    pub tau_b: Option<f64>,
    /// P(K ≥ k): the paper's test, of an order worse than random.
    pub p_upper: Option<f64>,
    /// P(K ≤ k): the test of an order better than random.
    pub p_lower: Option<f64>,
    /// By level, in percent: the smallest k with P(K ≤ k) at or above it.
    pub critical: IndexMap<&'static str, Option<f64>>,
    /// `exact`, `permutation` or `normal`.
    pub null: Option<&'static str>,
    /// For display: from, to, and the null's probability between them.
    pub null_bars: Vec<[f64; 3]>,
}

#[derive(Serialize, JsonSchema)]
pub struct Mover {
    pub id: String,
    pub values: [Value; 2],
    /// 100 is the riskiest.
    pub percentiles: [f64; 2],
}

pub async fn run(context: &Context<'_>, settings: &ReversalsSettings) -> Result<ReversalsResult> {
    let book = context.book;
    let measures = [book.measure(&settings.measures[0])?, book.measure(&settings.measures[1])?];
    let (sides, periods) = select(book, measures, settings)?;
    let rankings = [0, 1].map(|side| match periods[side].and_then(|period| book.date_of(period)) {
        Some(date) if periods[0] != periods[1] || side == 1 => format!("{} at {date}", measures[side].name),
        _ => measures[side].name.clone(),
    });
    let scores = [0, 1].map(|side| sides[side].score(measures[side], 0));
    let weight = |unit: usize| sides[0].outcomes.weight(unit);
    let concordance = Concordance::new(&scores[0].ranks, &scores[1].ranks, sides[0].outcomes.weights.as_deref());
    let (m, test) = (concordance.size, test(&concordance, context.seed));

    let by_level = concordance.totals.each_ref().map(|counts| {
        counts
            .iter()
            .scan(0, |below, &tied| Some(rank::percentile(std::mem::replace(below, *below + tied), tied, m)))
            .collect::<Vec<f64>>()
    });
    let percentiles: Vec<[f64; 2]> =
        (0..sides[0].len()).map(|unit| [0, 1].map(|side| by_level[side][scores[side].ranks[unit] as usize])).collect();
    let mover = |unit: usize| Mover {
        id: book.name_of(sides[0].cells[unit]),
        values: [0, 1].map(|side| measures[side].meaning.value(measures[side].ranks[sides[side].cells[unit] as usize])),
        percentiles: percentiles[unit],
    };
    let verdict = match test.tau_b {
        _ if m < 2 => Err(format!(
            "It takes two obligors with both rankings to compare them, and there are {m} ({}).",
            sides[0].account.losses()
        )),
        None => Err(format!(
            "{} gives every obligor the same value, so it has no order to compare.",
            rankings[usize::from(scores[0].levels.len() > 1)]
        )),
        Some(_) => Ok(verdict(&rankings, &test, settings.confidence)),
    };
    let notes = test.p_upper.iter().map(|&p| {
        let outcome = if settings.confidence.rejects(p) { "rejects consistency" } else { "does not reject consistency" };
        format!("Ng's test as published {outcome} ({}). It rejects only orders that are worse than random, so a coin toss usually passes it.", words::p_is(p))
    });
    Ok(ReversalsResult {
        finding: Finding::new(book, &sides[0].account, verdict, notes.collect()),
        scatter: scatter(&percentiles, weight, m),
        movers: moving_most(&percentiles, settings.movers.unwrap_or(10).into()).into_iter().map(mover).collect(),
        rankings,
        m,
        test,
    })
}

/// The same obligors, in the same order, as each measure sees them; and each measure's period, if it has one.
fn select(
    book: &Book,
    measures: [&Measure; 2],
    settings: &ReversalsSettings,
) -> Result<([Units; 2], [Option<u32>; 2])> {
    if settings.dates.len() > 2 {
        fail!("Give one date for both measures, or one for each.");
    }
    let stated =
        |side: usize| settings.dates.get(side).and_then(Option::as_ref).map(|date| book.period_of(date)).transpose();
    let universe = Universe::new(settings.universe.as_ref(), book.reference(&measures))?;
    let present = |measures: &[&Measure], universe| {
        book.units(&Request {
            scores: measures.iter().map(|&measure| (measure, 0)).collect(),
            universe,
            timing: Timing::Present,
        })
    };
    let at = |units: Units, period: Option<u32>| {
        if period.is_some() {
            units.filtered("of another date", |unit| Some(units.periods[unit]) == period)
        } else {
            units
        }
    };
    let (first, second) = (stated(0)?, stated(1)?);
    if second.is_none() || second == first {
        let units = present(&measures, universe)?;
        let period = first.or(units.periods.iter().copied().max().filter(|_| book.panel().is_some()));
        let units = at(units, period);
        return Ok(([units.clone(), units], [period; 2]));
    }
    if book.report.obligors.is_none() {
        fail!("Comparing two dates needs an id column, to find each obligor at both. Name one (data.id).");
    }
    let first = first.or(book.calendar.map(|calendar| calendar.periods - 1));
    let (earlier, mut later) =
        (at(present(&measures[..1], universe)?, first), at(present(&measures[1..], None)?, second));
    let [own, theirs] = [&earlier, &later].map(|units| {
        let mut cells = std::collections::HashMap::new();
        units.cells.iter().for_each(|&cell| {
            _ = cells.entry(book.obligor_of(cell)).and_modify(|only| *only = None).or_insert(Some(cell))
        });
        cells
    });
    let partner = |cell: u32| own[&book.obligor_of(cell)].and(*theirs.get(&book.obligor_of(cell))?);
    let matched = earlier
        .filtered("not ranked exactly once at each of the two dates", |unit| partner(earlier.cells[unit]).is_some());
    later.cells = matched.cells.iter().filter_map(|&cell| partner(cell)).collect();
    Ok(([matched, later], [first, second]))
}

fn test(concordance: &Concordance, seed: u64) -> ReversalTest {
    let (k, pairs, tau_b) = (concordance.discordant as f64, concordance.pairs as f64, concordance.tau_b());
    let null = tau_b.map(|_| concordance.null(&mut Random::new(seed, 0)));
    let tails = null.as_ref().map(|null| null.tails(k));
    ReversalTest {
        pairs,
        tied_pairs: (concordance.pairs - concordance.untied) as f64,
        reversals: (pairs > 0.0).then_some(k),
        share: (pairs > 0.0).then_some(k / pairs),
        tau_b,
        p_lower: tails.map(|tails| tails[0]),
        p_upper: tails.map(|tails| tails[1]),
        critical: [("90", 0.9), ("95", 0.95), ("99", 0.99)]
            .into_iter()
            .map(|(name, level)| (name, null.as_ref().map(|null| null.critical(level))))
            .collect(),
        null_bars: null.as_ref().map(bars).unwrap_or_default(),
        null: null.map(|null| match null {
            Null::Exact(_) => "exact",
            Null::Permuted(_) => "permutation",
            Null::Normal { .. } => "normal",
        }),
    }
}

fn bars(null: &Null) -> Vec<[f64; 3]> {
    let (low, high) = (null.critical(1e-4), null.critical(1.0 - 1e-4));
    let width = ((high - low + 1.0) / 40.0).ceil();
    let starts = (0..=40).map(|bar| low + f64::from(bar) * width).take_while(|&start| start <= high);
    starts
        .map(|start| {
            [
                start - 0.5,
                start + width - 0.5,
                (null.tails(start)[1] + null.tails((start + width - 1.0).min(high))[0] - 1.0).max(0.0),
            ]
        })
        .collect()
}

fn scatter(percentiles: &[[f64; 2]], weight: impl Fn(usize) -> u64, m: u64) -> Vec<[f64; 3]> {
    let side = 100.0 / GRID as f64;
    let mut points: Vec<[f64; 3]> = if m <= MOST_DOTS {
        percentiles.iter().enumerate().map(|(unit, &[x, y])| [x, y, weight(unit) as f64]).collect()
    } else {
        let mut counts = [[0; GRID]; GRID];
        percentiles
            .iter()
            .enumerate()
            .for_each(|(unit, &[x, y])| counts[(x / side) as usize][(y / side) as usize] += weight(unit));
        (0..GRID * GRID)
            .map(|at| (at / GRID, at % GRID))
            .map(|(x, y)| [(x as f64 + 0.5) * side, (y as f64 + 0.5) * side, counts[x][y] as f64])
            .filter(|point| point[2] > 0.0)
            .collect()
    };
    points.sort_by(|one, other| one[0].total_cmp(&other[0]).then(one[1].total_cmp(&other[1])));
    points
}

impl ReversalsResult {
    pub fn is_gridded(&self) -> bool {
        self.m > MOST_DOTS
    }
}

fn moving_most(percentiles: &[[f64; 2]], count: usize) -> Vec<usize> {
    let distance = |unit: usize| (percentiles[unit][0] - percentiles[unit][1]).abs();
    let further = |&one: &usize, &other: &usize| {
        distance(other)
            .total_cmp(&distance(one))
            .then(percentiles[other][1].total_cmp(&percentiles[one][1]))
            .then(one.cmp(&other))
    };
    let (mut units, mut least) = (Vec::new(), f64::MIN_POSITIVE);
    for unit in 0..percentiles.len() {
        if distance(unit) >= least {
            units.push(unit);
        }
        if units.len() > 2 * count + 64 {
            least = distance(*units.select_nth_unstable_by(count, further).1);
            units.truncate(count);
        }
    }
    units.sort_by(further);
    units.truncate(count);
    units
}

fn verdict([first, second]: &[String; 2], test: &ReversalTest, confidence: Confidence) -> String {
    let p = test.p_lower.unwrap_or(1.0);
    format!(
        "{first} and {second} put {} of pairs in opposite orders (tau-b {}), which is {} than unrelated rankings would ({}).",
        words::percent(test.share.unwrap_or_default()),
        words::fixed(test.tau_b.unwrap_or_default(), 3),
        if confidence.rejects(p) { "fewer" } else { "not clearly fewer" },
        words::p_is(p)
    )
}
