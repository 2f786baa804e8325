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
afterPack: ./scripts/after-pack.mjs
# The default toolset's AppImage needs FUSE 2, which Ubuntu 24.04 lacks. This one has a static runtime.
toolsets:
  appimage: 1.0.3
extraMetadata:
  desktopName: droplab.desktop
icon: electron/icon.png
electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  # The app keeps no cookies, and with this on an unsigned macOS build asks for the Keychain.
  enableCookieEncryption: false
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  resetAdHocDarwinSignature: true
linux:
  target: [AppImage, deb]
  category: Science
  maintainer: The Droplab authors
  syncDesktopName: true
  fileAssociations:
    - { ext: urdf, mimeType: application/x-urdf, description: URDF robot }
    - { ext: xacro, mimeType: application/x-xacro, description: Xacro robot }
    - { ext: mjcf, mimeType: application/x-mjcf, description: MJCF robot }
mac:
  target: dmg
  category: public.app-category.education
  fileAssociations:
    - { ext: [urdf, xacro, mjcf, sdf, skel, world], name: Robot, role: Viewer, rank: Alternate }
    - { ext: zip, name: Zip of runs, role: Viewer, rank: Alternate }
  # The Dock takes a drop only of the types that are declared, and a run is a folder.
  extendInfo:
    NSCameraUsageDescription: Droplab watches printed markers on the objects that an arm learns to move.
    CFBundleDocumentTypes:
      - CFBundleTypeName: Run
        CFBundleTypeRole: Viewer
        LSHandlerRank: None
        LSItemContentTypes: [public.folder]
win:
  target: nsis
nsis:
  oneClick: false
  allowToChangeInstallationDirectory: true
