import { listFolder } from '../../io/files.ts';
import { packageFile } from '../../package-files.ts';

export function isProblemFile(path: string): boolean {
  return /\.(ya?ml|json)$/i.test(path);
}

/** Such as `unicycle1_v0/park`. */
export async function builtInProblemNames(): Promise<string[]> {
  const inFolder = async (folder: string): Promise<string[]> =>
    (await listFolder(packageFile('dist', 'problems', folder))).map(
      (file) => `${folder}/${file.replace(/\.yaml$/, '')}`,
    );
  return (await Promise.all((await listFolder(packageFile('dist', 'problems'))).map(inFolder))).flat().sort();
}

export function builtInProblemFile(name: string): string {
  return packageFile('dist', 'problems', `${name}.yaml`);
}
