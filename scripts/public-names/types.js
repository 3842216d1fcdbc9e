// What the packages declare. A name is an export and a row of steps into its type: `.key` to a
// member, `(0)` to a parameter, `()` to a result, `[]` to an element, and `"word"` to a literal.
import { join } from 'node:path';
import ts from 'typescript';
import { publishedPackages } from './packages.js';

const isOurs = (declaration) => !declaration.getSourceFile().fileName.includes('/node_modules/');
const isPublic = (declaration) =>
  !(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);

/** The steps that lead out of a type, each with the type that it leads to. */
function* stepsOf(checker, whole, isListedElsewhere = () => false) {
  const type = checker.getAwaitedType(checker.getNonNullableType(whole)) ?? whole;
  if (isListedElsewhere(type)) return;
  if (type.isUnion()) {
    for (const member of type.types) yield* stepsOf(checker, member, isListedElsewhere);
  } else if (type.isStringLiteral()) {
    yield [JSON.stringify(type.value), checker.getNeverType()];
  } else if (checker.isArrayType(type) || checker.isTupleType(type)) {
    for (const element of checker.getTypeArguments(type)) yield ['[]', element];
  } else {
    for (const member of type.getProperties()) {
      if (member.name === 'prototype' || /^(#|__)/.test(member.name)) continue;
      if ((member.declarations ?? []).every((each) => isOurs(each) && isPublic(each)))
        yield [`.${member.name}`, checker.getTypeOfSymbol(member)];
    }
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      for (const [i, parameter] of signature.parameters.entries())
        yield [`(${i})`, checker.getTypeOfSymbol(parameter)];
      yield ['()', signature.getReturnType()];
    }
  }
}

/** Reads the built declarations. `names()` lists them, and `has(name)` follows one. */
export function declaredTypes(root) {
  const entries = publishedPackages(root).flatMap(({ name, folder, exports }) =>
    exports?.['.']?.types ? [[name, join(folder, exports['.'].types)]] : [],
  );
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    {
      strict: true,
      lib: ['lib.es2023.d.ts'],
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      typeRoots: [join(root, 'node_modules/@types')],
      types: ['node'],
    },
  );
  const checker = program.getTypeChecker();
  const exported = new Map();
  const named = new Set();
  for (const [name, file] of entries) {
    const module = checker.getSymbolAtLocation(program.getSourceFile(file));
    for (const alias of checker.getExportsOfModule(module)) {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      if (symbol.flags & ts.SymbolFlags.Value)
        exported.set(`typeof ${name} ${alias.name}`, checker.getTypeOfSymbol(symbol));
      if (symbol.flags & ts.SymbolFlags.Type) {
        const type = checker.getDeclaredTypeOfSymbol(symbol);
        exported.set(`type ${name} ${alias.name}`, type);
        named.add(type);
      }
    }
  }

  /** Stops at a type that is exported itself, or that contains itself. */
  function* namesWithin(name, type, outer) {
    yield name;
    const isListedElsewhere = (inner) =>
      outer.includes(inner) || (named.has(inner) && (outer.length > 0 || inner !== type));
    for (const [step, next] of stepsOf(checker, type, isListedElsewhere))
      yield* namesWithin(`${name} ${step}`, next, [...outer, type]);
  }

  const leadsOn = (type, [step, ...rest]) =>
    step === undefined ||
    [...stepsOf(checker, type)].some(([each, next]) => each === step && leadsOn(next, rest));

  return {
    // Results and elements count only for what is in them: a function may come to return more.
    names: () =>
      [...exported]
        .flatMap(([name, type]) => [...namesWithin(name, type, [])])
        .filter((name) => !/ (\(\)|\[\])$/.test(name)),
    has(name) {
      const words = name.match(/"[^"]*"|\S+/g);
      const type = exported.get(words.slice(0, 3).join(' '));
      return type !== undefined && leadsOn(type, words.slice(3));
    },
  };
}
