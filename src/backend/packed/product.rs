//! The loops around a product of packed elements.

use bytemuck::{cast_slice, cast_slice_mut};

use super::affine::{ByteMap, ByteMatrix, add_image, load_planes, splat_each, store_planes};
use crate::backend::word::Word;

/// A product in two parts, so that a sum of products needs the second only once.
pub(super) trait Product<W: Word, const VECTORS: usize, const WIDE: usize>:
    Copy + Send + Sync + 'static
{
    fn multiply(
        self,
        word: W,
        a: [W::Vector; VECTORS],
        b: [W::Vector; VECTORS],
    ) -> [W::Vector; WIDE];

    fn reduce(self, word: W, product: [W::Vector; WIDE]) -> [W::Vector; VECTORS];
}

/// Runs over a block, `VECTORS` vectors at a time.
pub(super) fn sum_products<W: Word, const VECTORS: usize, const WIDE: usize>(
    word: W,
    kernel: impl Product<W, VECTORS, WIDE>,
    factors: &[&[u8]],
    target: &mut [u8],
) {
    word.run(
        #[inline(always)]
        move || {
            let step = VECTORS * W::BYTES;
            let targets = target.chunks_exact_mut(step);
            if let [a, b] = factors {
                for ((target, a), b) in targets.zip(a.chunks_exact(step)).zip(b.chunks_exact(step))
                {
                    word.store(
                        kernel.reduce(word, kernel.multiply(word, word.load(a), word.load(b))),
                        target,
                    );
                }
                return;
            }
            for (index, target) in targets.enumerate() {
                let (start, mut sum) = (index * step, [word.splat(0); WIDE]);
                for [a, b] in factors.as_chunks().0 {
                    let product =
                        kernel.multiply(word, word.load(&a[start..]), word.load(&b[start..]));
                    for i in 0..WIDE {
                        sum[i] = word.xor(sum[i], product[i]);
                    }
                }
                word.store(kernel.reduce(word, sum), target);
            }
        },
    );
}

/// The product of `other` with the image of `source`.
///
/// A map and a product need different ports, but each is longer than the CPU looks ahead. So the
/// map runs a group ahead, and the rows of the one alternate with the vectors of the other.
pub(super) fn fed_product<
    W: Word,
    Map: ByteMap<W>,
    const WIDTH: usize,
    const PLANES: usize,
    const WIDE: usize,
>(
    word: W,
    matrix: &ByteMatrix<Map>,
    kernel: impl Product<W, 1, WIDE>,
    [source, other]: [&[u8]; 2],
    target: &mut [u8],
) {
    word.run(
        #[inline(always)]
        move || {
            let (group, mut image) = (WIDTH * W::BYTES, [word.splat(0); WIDTH]);
            let (first, source) = source.split_at(group);
            matrix.apply(word, first, cast_slice_mut(&mut image));

            let blocks = &matrix.blocks.as_chunks::<PLANES>().0[..PLANES];
            let (target, last) = target.split_at_mut(source.len());
            let operands = source.chunks_exact(group).zip(other.chunks_exact(group));
            for ((source, other), target) in operands.zip(target.chunks_exact_mut(group)) {
                let inputs = load_planes::<W, WIDTH, PLANES>(word, true, source);
                let mut sums = splat_each(word, &matrix.constants);
                for row in 0..PLANES {
                    for vector in row * WIDTH / PLANES..(row + 1) * WIDTH / PLANES {
                        let start = vector * W::BYTES;
                        let a = word.load(&cast_slice(&image)[start..]);
                        let product = kernel.multiply(word, a, word.load(&other[start..]));
                        word.store(kernel.reduce(word, product), &mut target[start..]);
                    }
                    sums = add_image(word, &blocks[row..=row], &inputs[row..=row], sums);
                }
                store_planes::<W, WIDTH, PLANES>(word, true, sums, cast_slice_mut(&mut image));
            }
            sum_products(word, kernel, &[cast_slice(&image), &other[source.len()..]], last);
        },
    );
}
