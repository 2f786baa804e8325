declare module '*.vue' {
  const component: import('vue').DefineComponent;
  export default component;
}

interface Window {
  /** Present in the desktop app only. */
  droplab?: import('../lab/api/protocol.ts').DesktopBridge;
}
