//! Threads that take jobs from a queue.

use std::{
    io,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        Arc, Mutex, PoisonError,
        mpsc::{self, Sender},
    },
    thread,
};

use crate::server::Event;

const STACK_BYTES: usize = 16 << 20;

type Job = Box<dyn FnOnce() -> Event + Send>;

pub(crate) struct Workers(Sender<Job>);

impl Workers {
    pub(crate) fn start(name: &str, threads: usize, events: &Sender<Event>) -> io::Result<Workers> {
        let (sender, queue) = mpsc::channel::<Job>();
        let queue = Arc::new(Mutex::new(queue));
        for _ in 0..threads {
            let queue = queue.clone();
            let events = events.clone();
            let next = move || queue.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
            let work = move || std::iter::from_fn(next).for_each(|job| _ = events.send(job()));
            thread::Builder::new().name(name.into()).stack_size(STACK_BYTES).spawn(work)?;
        }
        Ok(Workers(sender))
    }

    /// Runs `work`, and sends the main loop what `report` makes of its result or of its panic's
    /// message.
    pub(crate) fn run<T>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        report: impl FnOnce(Result<T, String>) -> Event + Send + 'static,
    ) {
        // The threads outlive the sender, so this cannot fail.
        let _ = self.0.send(Box::new(|| report(surviving_panic(work))));
    }
}

pub(crate) fn surviving_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        format!("the server has a bug: {}", message.unwrap_or("it panicked"))
    })
}
