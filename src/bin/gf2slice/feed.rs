//! A source of formulas that can tell whether its next line has been written yet.

use std::io::{self, Cursor, Read};
use std::path::Path;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::source;
use crate::status::Result;

/// How long the first pause must last to show that the writer is waiting for an answer.
const FIRST_PAUSE: Duration = Duration::from_millis(250);

pub enum Feed {
    File(Box<dyn Read + Send>),
    /// A pipe or a terminal, which a thread reads.
    Live {
        blocks: Receiver<io::Result<Vec<u8>>>,
        ahead: Option<io::Result<Cursor<Vec<u8>>>>,
        pause: Duration,
    },
}

impl Feed {
    pub fn open(path: &Path) -> Result<Self> {
        let mut source = source::open(path)?;
        if path != Path::new("-") && path.is_file() {
            return Ok(Self::File(source));
        }
        let (sender, blocks) = mpsc::sync_channel(4);
        thread::Builder::new().spawn(move || {
            let mut block = vec![0; 1 << 16];
            loop {
                let read = source.read(&mut block).map(|length| block[..length].to_vec());
                if read.as_ref().is_ok_and(Vec::is_empty) || sender.send(read).is_err() {
                    break;
                }
            }
        })?;
        Ok(Self::Live { blocks, ahead: None, pause: FIRST_PAUSE })
    }

    pub fn is_ready(&mut self) -> bool {
        let Self::Live { blocks, ahead: ahead @ None, pause } = self else { return true };
        match blocks.recv_timeout(*pause) {
            Ok(block) => *ahead = Some(block.map(Cursor::new)),
            Err(RecvTimeoutError::Disconnected) => {}
            Err(RecvTimeoutError::Timeout) => {
                *pause = Duration::ZERO;
                return false;
            }
        }
        true
    }
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (blocks, ahead) = match self {
            Self::File(file) => return file.read(buffer),
            Self::Live { blocks, ahead, .. } => (blocks, ahead),
        };
        let next = ahead.take().or_else(|| Some(blocks.recv().ok()?.map(Cursor::new)));
        let Some(mut block) = next.transpose()? else { return Ok(0) };
        let length = block.read(buffer)?;
        *ahead = (block.position() < block.get_ref().len() as u64).then_some(Ok(block));
        Ok(length)
    }
}
