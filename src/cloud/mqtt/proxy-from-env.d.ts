declare module 'proxy-from-env' {
  /** An empty text if there is none. */
  export function getProxyForUrl(url: string): string;
}
