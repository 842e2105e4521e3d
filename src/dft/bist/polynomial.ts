/** Polynomials over GF(2), as numbers: bit i is the coefficient of x^i. */
export type Polynomial = bigint;

export const degreeOf = (polynomial: Polynomial): number => polynomial.toString(2).length - 1;

export function formatPolynomial(polynomial: Polynomial): string {
  const degree = degreeOf(polynomial);
  return [...polynomial.toString(2)]
    .flatMap((bit, at) => (bit === '1' ? degree - at : []))
    .map((power) => ['1', 'x'][power] ?? `x^${power}`)
    .join(' + ');
}

function multiply(a: Polynomial, b: Polynomial, modulus: Polynomial): Polynomial {
  const top = 1n << BigInt(degreeOf(modulus));
  let product = 0n;
  for (; b > 0n; b >>= 1n) {
    if (b & 1n) product ^= a;
    a <<= 1n;
    if (a & top) a ^= modulus;
  }
  return product;
}

function powerOfX(exponent: number, modulus: Polynomial): Polynomial {
  let power = 1n;
  for (const bit of exponent.toString(2)) {
    power = multiply(power, power, modulus);
    if (bit === '1') power = multiply(power, 2n, modulus);
  }
  return power;
}

function primeFactors(number: number): number[] {
  const factors = new Set<number>();
  for (let factor = 2; factor * factor <= number; factor++)
    for (; number % factor === 0; number /= factor) factors.add(factor);
  return number > 1 ? [...factors, number] : [...factors];
}

/**
 * The primitive polynomials of a degree from 2 to 32, from a start among them and then round again
 * from the least. Modulo such a one, x takes all 2^n - 1 steps to come back to 1.
 */
export function* primitivePolynomials(degree: number, start = 0): Generator<Polynomial> {
  const period = 2 ** degree - 1;
  const shorter = primeFactors(period).map((prime) => period / prime);
  const choices = 2 ** (degree - 1);
  for (let tried = 0; tried < choices; tried++) {
    const polynomial = BigInt(2 ** degree + 2 * ((start + tried) % choices) + 1);
    const returnsAfter = (steps: number): boolean => powerOfX(steps, polynomial) === 1n;
    if (returnsAfter(period) && !shorter.some(returnsAfter)) yield polynomial;
  }
}
