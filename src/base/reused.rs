//! Scratch memory that a thread keeps from one job to the next. Making it takes longer than a small job.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

pub(crate) type Home<T> = Cell<Option<Box<T>>>;

/// It goes home when it is dropped, in whatever state it is.
pub(crate) struct Reused<T: 'static> {
    value: std::mem::ManuallyDrop<Box<T>>,
    home: &'static LocalKey<Home<T>>,
}

impl<T> Reused<T> {
    pub fn from(home: &'static LocalKey<Home<T>>, make: impl FnOnce() -> Box<T>) -> Self {
        Self { value: std::mem::ManuallyDrop::new(home.take().unwrap_or_else(make)), home }
    }
}

impl<T> Deref for Reused<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Reused<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T> Drop for Reused<T> {
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let value = unsafe { std::mem::ManuallyDrop::take(&mut self.value) };
        // A thread that is ending has no home left.
        if !std::thread::panicking() {
            let _ = self.home.try_with(|home| home.set(Some(value)));
        }
    }
}
