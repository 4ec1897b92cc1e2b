//! Spreads files over workers, and gives their results back in the order of the files.

use super::Abort;
use crate::worker::{Settings, Worker, deep_thread};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, mpsc};

/// How many results may wait for an earlier, slower file. This is what keeps memory flat.
const LOOKAHEAD: usize = 256;

/// One item gets all the threads in one worker; several get workers of one thread each.
///
/// The threads are not waited for: a caller that stops early is about to exit, which ends their processes too.
pub fn in_order<I: Send + 'static, R: Send + 'static>(
    items: Vec<I>,
    settings: Settings,
    work: impl Fn(&mut Worker, I) -> R + Send + Sync + 'static,
) -> Result<impl Iterator<Item = R>, Abort> {
    let workers = settings.threads.min(items.len());
    let settings = Settings {
        threads: if items.len() == 1 {
            settings.threads
        } else {
            1
        },
        ..settings
    };
    let (queue, tasks) = mpsc::channel::<(I, mpsc::SyncSender<R>)>();
    let (tasks, work) = (Arc::new(Mutex::new(tasks)), Arc::new(work));
    for _ in 0..workers {
        let (tasks, work) = (Arc::clone(&tasks), Arc::clone(&work));
        let next = move || tasks.lock().ok()?.recv().ok();
        let serve = move || {
            let mut worker = Worker::new(settings);
            while let Some((item, reply)) = next() {
                if reply.send(work(&mut worker, item)).is_err() {
                    break;
                }
            }
        };
        deep_thread()
            .spawn(serve)
            .map_err(|error| Abort::Error(format!("cannot start a thread: {error}")))?;
    }
    let (mut items, mut awaited) = (items.into_iter(), VecDeque::new());
    Ok(std::iter::from_fn(move || {
        for item in items.by_ref().take(LOOKAHEAD + workers - awaited.len()) {
            let (reply, result) = mpsc::sync_channel(1);
            // Sending fails only if every thread has panicked, which the `recv` below reports.
            let _ = queue.send((item, reply));
            awaited.push_back(result);
        }
        Some(
            awaited
                .pop_front()?
                .recv()
                .expect("a thread of the batch has panicked"),
        )
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_come_in_the_order_of_the_items() {
        let settings = Settings {
            threads: 3,
            ..Settings::default()
        };
        let results = in_order((0..1000).collect(), settings, |_, item: u32| item * 2).unwrap();
        assert!(results.eq((0..1000).map(|item| item * 2)));
    }
}
