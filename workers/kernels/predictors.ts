// TIFF's predictors, undone in place. `stride` is the number of samples in a pixel.

/** Running sums across the lanes of one vector, by doubling. */
function prefixSums<T>(lanes: v128): v128 {
  const zero = i32x4.splat(0);
  let sums = lanes;
  if (sizeof<T>() == 1) {
    sums = v128.add<T>(sums, i64x2.shl(sums, 8));
  }
  if (sizeof<T>() <= 2) {
    sums = v128.add<T>(sums, i64x2.shl(sums, 16));
  }
  sums = v128.add<T>(sums, i64x2.shl(sums, 32));
  return v128.add<T>(sums, v128.shuffle<u64>(zero, spreadLane<T>(sums, 8), 0, 2));
}

/** The lane that ends at byte `end`, in every lane. */
function spreadLane<T>(lanes: v128, end: u8): v128 {
  const first = sizeof<T>() == 1 ? i8x16.splat(0) : sizeof<T>() == 2 ? i16x8.splat(0x0100) : i32x4.splat(0x03020100);
  return i8x16.swizzle(lanes, i8x16.add(first, i8x16.splat(end - <u8>sizeof<T>())));
}

function accumulateRow<T>(row: usize, rowBytes: usize, stride: usize): void {
  const end = row + rowBytes;
  const step = stride * sizeof<T>();
  let at = row;
  if (sizeof<T>() <= 4) {
    let carry = i32x4.splat(0);
    for (; stride == 1 && at + 16 <= end; at += 16) {
      const sums = inline.always(prefixSums<T>(v128.load(at)));
      v128.store(at, v128.add<T>(sums, carry));
      carry = v128.add<T>(carry, inline.always(spreadLane<T>(sums, 16)));
    }
  }
  for (at = max(at, row + step); at < end; at += sizeof<T>()) store<T>(at, load<T>(at) + load<T>(at - step));
}

/** Predictor 2: each sample is stored as its difference from the one to its left. */
export function undoDifferences(data: usize, rows: i32, rowBytes: usize, sampleBytes: i32, stride: usize): void {
  for (; rows > 0; rows--, data += rowBytes) {
    if (sampleBytes == 1) accumulateRow<u8>(data, rowBytes, stride);
    else if (sampleBytes == 2) accumulateRow<u16>(data, rowBytes, stride);
    else if (sampleBytes == 4) accumulateRow<u32>(data, rowBytes, stride);
    else accumulateRow<u64>(data, rowBytes, stride);
  }
}

/** Predictor 3: a row holds every sample's top byte, then every second byte and so on, all differenced bytewise. */
export function undoFloatDifferences(data: usize, rows: i32, rowBytes: usize, sampleBytes: usize, stride: usize): void {
  const planes = heap.alloc(rowBytes);
  const samples = rowBytes / sampleBytes;
  for (; rows > 0; rows--, data += rowBytes) {
    memory.copy(planes, data, rowBytes);
    accumulateRow<u8>(planes, rowBytes, stride);
    let done: usize = 0;
    for (; sampleBytes == 4 && done + 4 <= samples; done += 4) {
      let bytes = v128.load32_zero(planes + 3 * samples + done);
      bytes = v128.load32_lane(planes + 2 * samples + done, bytes, 1);
      bytes = v128.load32_lane(planes + samples + done, bytes, 2);
      bytes = v128.load32_lane(planes + done, bytes, 3);
      v128.store(data + done * 4, i8x16.shuffle(bytes, bytes, 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15));
    }
    for (let byte: usize = 0; byte < sampleBytes; byte++) {
      const plane = planes + (sampleBytes - 1 - byte) * samples;
      for (let i = done; i < samples; i++) store<u8>(data + i * sampleBytes + byte, load<u8>(plane + i));
    }
  }
  heap.free(planes);
}
