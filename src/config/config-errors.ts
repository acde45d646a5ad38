import type { z } from 'zod';

type Issue = z.core.$ZodIssue;

const KINDS: Partial<Record<string, string>> = {
  number: 'a number',
  int: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  object: 'a block of keys',
  array: 'a list',
  tuple: 'a list',
};

/** Wording for the problems that the schema does not word itself. Each completes a sentence that starts with the key. */
export function plainWords(issue: z.core.$ZodRawIssue): string | undefined {
  const found = typeof issue.input === 'number' ? String(issue.input) : JSON.stringify(issue.input);
  if (issue.input === undefined) return 'is missing';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${KINDS[issue.expected] ?? issue.expected}, not ${found}`;
    case 'invalid_value':
      return `must be one of ${issue.values.map(String).join(', ')}, not ${found}`;
    case 'too_small':
      return issue.origin === 'number'
        ? `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}, not ${found}`
        : `is too short: ${found}`;
    case 'too_big':
      return issue.origin === 'number'
        ? `must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}, not ${found}`
        : `is too long: ${found}`;
    case 'invalid_union':
      return Array.isArray(issue.options) ? `must be one of ${issue.options.join(', ')}` : undefined;
    default:
      return undefined;
  }
}

/** One sentence for the problem to mend first. A misspelt key also makes a key go missing, so it comes before that. */
export function firstProblem(issues: readonly Issue[]): string {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const key = issue.path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`)).join('');
  return `${key.slice(1) || 'the config'} ${issue.message}.`;
}
