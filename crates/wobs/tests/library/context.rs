//! Threads, progress and cancellation.

use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;
use wobs::{Context, DataOptions, Error, ErrorKind, Format, Progress, Source, Tabulate};
use wobs::{causes, compare, coverage, fit, mcf, regress, simulate, truncated};

use crate::{PUMPS, as_json, fixture, parsed, text, written};

fn trucks() -> Source {
    Source::Bytes(written(&wobs::example::document().unwrap(), Format::Csv))
}

/// Work that would take far longer must be running when it is cancelled, and end within a second.
#[track_caller]
fn assert_stops<T: Send>(work: impl FnOnce(&Context) -> Result<T, Error> + Send) {
    let context = Context::new().threads(2);
    thread::scope(|scope| {
        let running = scope.spawn(|| work(&context).map(drop));
        thread::sleep(Duration::from_millis(300));
        let asked = Instant::now();
        context.cancel();
        let error = running.join().unwrap().unwrap_err();
        assert_eq!((error.kind(), error.code()), (ErrorKind::Cancelled, "cancelled"), "{error}");
        assert!(asked.elapsed() < Duration::from_secs(1), "it took {:?}", asked.elapsed());
    });
}

#[test]
fn long_work_stops_within_a_second() {
    let resampled = json!({"ci": "bootstrap-t", "bootstrap": 3_000_000, "at": 100});
    let options = parsed(
        json!({"estimator": "nhpp", "frailty": true, "ci": "bca", "bootstrap": 3_000_000, "at": 9000}),
    );
    assert_stops(|context| mcf::analyse(trucks(), &options, context));
    assert_stops(|context| {
        truncated::analyse(fixture("claimants.csv"), &parsed(resampled), context)
    });
    assert_stops(|context| {
        fit::analyse(trucks(), &parsed(json!({"bootstrap": 10_000_000})), context)
    });
    let options = parsed(json!({"by": "depot", "permutations": 4_000_000_000_u64}));
    assert_stops(|context| compare::analyse(trucks(), &options, context));
    let options = parsed(json!({"permutations": 4_000_000_000_u64, "pairwise": true}));
    assert_stops(|context| causes::analyse(trucks(), &options, context));
    assert_stops(|context| {
        coverage::analyse(trucks(), &parsed(json!({"datasets": 100_000})), context)
    });
    assert_stops(|context| {
        simulate::run(&parsed(json!({"units": 20_000_000, "rate": "hpp:1e-9"})), context)
    });

    let options = parsed(json!({"units": 2000, "covariate": "x=1", "xi": 2}));
    let log =
        written(&simulate::run(&options, &Context::new()).unwrap().into_document(), Format::Csv);
    let options = parsed(json!({"covariates": "x", "frailty": true, "se": "jackknife"}));
    assert_stops(|context| regress::analyse(Source::Bytes(log), &options, context));
}

#[test]
fn data_outlive_the_cancellation_of_the_context_that_read_them() {
    let context = Context::new();
    let data = wobs::read(text(PUMPS), &DataOptions::default(), &context).unwrap();
    let outcome = mcf::run(&data, &mcf::Options::default(), &context).unwrap();
    context.clone().cancel();
    let error = mcf::run(&data, &mcf::Options::default(), &context).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert!(outcome.document().write(Format::Csv, &mut Vec::new(), &context).is_err());

    let renewed = context.renewed();
    assert!(outcome.method.curve(&outcome.curves[0].sample, &[30.0], &renewed).is_ok());
    let again = mcf::run(&data, &mcf::Options::default(), &renewed).unwrap();
    assert_eq!(as_json(&again.document()), as_json(&outcome.document()));
}

#[test]
fn progress_counts_to_the_end_and_threads_change_nothing() {
    let run = |threads: usize| {
        let heard: Arc<Mutex<Vec<Progress>>> = Arc::default();
        let log = heard.clone();
        let context = Context::new().threads(threads).on_progress(move |progress| {
            assert_eq!(rayon::current_num_threads(), threads);
            log.lock().unwrap().push(progress);
        });
        let options = parsed(json!({"datasets": 30, "ci": "normal"}));
        let outcome = coverage::analyse(trucks(), &options, &context).unwrap();
        let heard = heard.lock().unwrap();
        let last = heard[30];
        assert_eq!(
            (heard.len(), last.what, last.done, last.total, last.is_last),
            (31, "data sets", 30, 30, true)
        );
        as_json(&outcome.document())
    };
    assert_eq!(run(1), run(3));
}
