export const joinBatches = (batches) => Float64Array.from(batches.flatMap((batch) => [...batch]));
