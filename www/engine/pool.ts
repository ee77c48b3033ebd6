import type { EngineClient } from "./client.ts";

/** Shares a job's slices among workers, and delivers their output in order, so that their number changes nothing. */
export async function runJob(
  members: readonly EngineClient[],
  job: Uint8Array,
  bounds: Uint32Array,
  deliver: (values: Float64Array) => void,
): Promise<void> {
  const finished = new Map<number, Float64Array>();
  let nextToRun = 0;
  let nextToDeliver = 0;
  const work = async (member: EngineClient): Promise<void> => {
    await member.call("loadJob", job);
    while (nextToRun < bounds.length - 1) {
      const slice = nextToRun++;
      const [from = 0, to = 0] = bounds.subarray(slice);
      finished.set(slice, await member.call("runSlice", from, to));
      for (let values = finished.get(nextToDeliver); values; values = finished.get(nextToDeliver)) {
        finished.delete(nextToDeliver++);
        deliver(values);
      }
    }
  };
  await Promise.all(members.map(work));
}
