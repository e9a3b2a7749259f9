import { createHash, timingSafeEqual } from 'node:crypto';

/** Takes the same time however much of it is right. */
export function isSameSecret(given: Buffer | string | undefined, expected: string): boolean {
  const digest = (secret: Buffer | string): Buffer => createHash('sha256').update(secret).digest();
  return timingSafeEqual(digest(given ?? ''), digest(expected));
}
