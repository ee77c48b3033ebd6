//! A migration result in words.

use indexmap::IndexMap;

use super::{GradeMigration, GroupMigration, MigrationSettings};
use crate::words;

pub fn remarks(name: &str, group: &GroupMigration, is_one_of_several: bool) -> Vec<String> {
    let named = |test: &dyn Fn(&GradeMigration) -> bool| {
        Some(group.grades.iter().filter(|(_, grade)| test(grade)).map(|(name, _)| name).collect::<Vec<_>>())
            .filter(|names| !names.is_empty())
            .map(words::list)
    };
    let has_reason = |start: &'static str| {
        move |grade: &GradeMigration| grade.reason.is_some_and(|reason| reason.starts_with(start))
    };
    let repair = group.repair.as_ref().filter(|repair| repair.moved > 1e-9).map(|repair| {
        let how = match repair.negative_rates {
            Some(count) => {
                format!("Its logarithm has {}, set to zero here", words::counted(count as u64, "negative rate"))
            }
            None => "It has no usable logarithm, so the generator allows one move a period".into(),
        };
        format!(
            "The matrix has no valid generator. {how}. That moves no probability by more than {} percentage points.",
            words::significant(100.0 * repair.moved, 2)
        )
    });
    let remarks = [
        named(&has_reason("the group")).map(|_| "There are no defaults, so every PD is 0 and there is no half-life. That is lack of evidence, not safety.".into()),
        named(&|grade| grade.defaults == Some(0) && grade.pd_generator > Some(0.0)).map(|grades| format!("No obligor defaulted straight from {grades}. The generator's PD there is still positive, because an obligor can be downgraded first and default from a worse grade.")),
        named(&has_reason("entered")).map(|grades| format!("Obligors enter {grades} but are never seen to move on, so they are taken to stay there. That lowers the other PDs.")),
        repair,
    ];
    remarks
        .into_iter()
        .flatten()
        .map(|remark| if is_one_of_several { format!("{name}: {remark}") } else { remark })
        .collect()
}

pub fn verdict(
    groups: &IndexMap<String, GroupMigration>,
    default: usize,
    settings: &MigrationSettings,
) -> Result<String, String> {
    let range = |(name, group): (&String, &GroupMigration)| {
        let pds = group
            .grades
            .keys()
            .zip(group.matrices.of(settings.estimator)?)
            .filter_map(|(grade, row)| Some(format!("{} for {grade}", words::percent(row.as_ref()?[default]))));
        let pds: Vec<String> = pds.collect();
        Some(format!(
            "from {} to {}{}",
            pds.first()?,
            pds.last()?,
            if groups.len() > 1 { format!(" in {name}") } else { String::new() }
        ))
    };
    let ranges: Vec<String> = groups.iter().filter_map(range).take(3).collect();
    match () {
        () if !ranges.is_empty() => Ok(format!(
            "Over {}, the PD runs {}.",
            words::counted(settings.horizon.0.into(), "month"),
            words::list(ranges)
        )),
        () if groups.values().any(|group| group.generator.iter().any(Option::is_some)) => Err(
            "The chosen estimator cannot give this horizon from this data. Choose the generator, or another horizon."
                .into(),
        ),
        () => {
            Err("No obligor with a live rating is seen at two dates in a row, so there are no moves to count.".into())
        }
    }
}
