import ts from 'typescript';

const OPTIONS = {
  ...{ strict: true, skipLibCheck: true, noEmit: true, lib: ['lib.es2023.d.ts'] },
  ...{ target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.NodeNext },
};
const { TypeFlags, SymbolFlags, ModifierFlags, SignatureKind } = ts;

/**
 * All that a module's exports let a program see, as `exports` and a list of `types` that refer to each other by number.
 * A type is a `plain` name or literal, a union (`either`), a `foreign` class or interface with its `args`, or an object
 * with `members`, `calls` and `news`. A `?` after a name marks it as optional, and a `!` as read-only.
 */
export function typeSurface(entry, types = ['node']) {
  const options = { ...OPTIONS, types };
  const host = Object.assign(ts.createCompilerHost(options), { jsDocParsingMode: ts.JSDocParsingMode.ParseNone });
  const program = ts.createProgram([entry], options, host);
  const checker = program.getTypeChecker();
  const [numbers, found] = [new Map(), []];

  const isForeign = (symbol) =>
    symbol?.declarations?.every((declaration) => declaration.getSourceFile().fileName.includes('/node_modules/'));
  const modifiersOf = (declaration) => (declaration ? ts.getCombinedModifierFlags(declaration) : 0);
  const isPublic = (declaration) => !(modifiersOf(declaration) & ModifierFlags.NonPublicAccessibilityModifier);

  function numberOf(type) {
    if (type.flags & TypeFlags.TypeParameter) type = checker.getBaseConstraintOfType(type) ?? checker.getUnknownType();
    if (!numbers.has(type)) {
      const number = found.push(undefined) - 1;
      numbers.set(type, number);
      found[number] = describe(type);
    }
    return numbers.get(type);
  }

  function signaturesOf(type, kind) {
    const all = checker.getSignaturesOfType(type, kind).filter(({ declaration }) => isPublic(declaration));
    const described = all.map((signature) => ({
      takes: signature.parameters.map((_, k) => numberOf(signature.getTypeParameterAtPosition(k))),
      needs: signature.parameters.filter(
        ({ valueDeclaration: declared }) => !declared.dotDotDotToken && !checker.isOptionalParameter(declared),
      ).length,
      gives: numberOf(signature.getReturnType()),
    }));
    return described.length > 0 ? described : undefined;
  }

  function memberOf(symbol) {
    const isGetter = (symbol.flags & SymbolFlags.Accessor) === SymbolFlags.GetAccessor;
    const readOnly = isGetter || modifiersOf(symbol.valueDeclaration) & ModifierFlags.Readonly;
    const name = symbol.name.replace(/^__(@\w+)@\d+$/, '$1');
    const marks = `${symbol.flags & SymbolFlags.Optional ? '?' : ''}${readOnly ? '!' : ''}`;
    return [name + marks, numberOf(checker.getTypeOfSymbol(symbol))];
  }

  function describe(type) {
    if (type.isUnion()) return { either: type.types.map(numberOf) };
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection))) return { plain: checker.typeToString(type) };
    const args = () =>
      type.target ? checker.getTypeArguments(type).slice(0, type.target.typeParameters?.length ?? 0) : [];
    if (checker.isTupleType(type)) {
      return { foreign: `${type.target.readonly ? 'Readonly' : ''}Tuple`, args: args().map(numberOf) };
    }
    if (type.symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface) && isForeign(type.symbol)) {
      return { foreign: type.symbol.name, args: args().map(numberOf) };
    }
    const inheritedFromOutside = (symbol) => !(symbol.flags & SymbolFlags.Transient) && isForeign(symbol);
    const members = checker
      .getPropertiesOfType(type)
      .filter((symbol) => isPublic(symbol.valueDeclaration) && !/^(#|prototype$)/.test(symbol.name))
      .filter((symbol) => !inheritedFromOutside(symbol) || !(type.symbol?.flags & SymbolFlags.Class))
      .map(memberOf);
    const indexes = checker
      .getIndexInfosOfType(type)
      .map((index) => [`[${checker.typeToString(index.keyType)}]`, numberOf(index.type)]);
    return {
      members: Object.fromEntries([...members, ...indexes]),
      calls: signaturesOf(type, SignatureKind.Call),
      news: signaturesOf(type, SignatureKind.Construct),
    };
  }

  const exports = {};
  for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))) {
    const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const typeOnly = exported.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
    if (symbol.flags & SymbolFlags.Value && !typeOnly)
      exports[exported.name] = numberOf(checker.getTypeOfSymbol(symbol));
    if (symbol.flags & SymbolFlags.Type)
      exports[`type ${exported.name}`] = numberOf(checker.getDeclaredTypeOfSymbol(symbol));
  }
  return { exports, types: found };
}
