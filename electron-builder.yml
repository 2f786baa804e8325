appId: org.droplab.app
productName: Droplab
directories:
  output: release
files:
  - dist/**
  - '!dist/types/**'
  - electron/icon.png
  - scenarios/templates/**
# Electron does not promise that ES-module workers start from inside an archive, so they get real files.
asarUnpack:
  - package.json
  - dist/**
  - electron/icon.png
  - scenarios/templates/**
  - node_modules/**
npmRebuild: false
icon: electron/icon.png
electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableCookieEncryption: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  resetAdHocDarwinSignature: true
linux:
  target: [AppImage, deb]
  category: Science
  maintainer: The Droplab authors
mac:
  target: dmg
  category: public.app-category.education
win:
  target: nsis
nsis:
  oneClick: false
  allowToChangeInstallationDirectory: true
